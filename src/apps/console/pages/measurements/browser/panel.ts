import {
  ask,
  button,
  type Child,
  formatData,
  formatNumber,
  h,
  type Mark,
  Plot,
  patch,
  tag,
  type View,
} from '../../../browser/index.js';
import type { Level, Reading } from '../wire.js';

function levelText({ kind, trigger, clear }: Level): string {
  const clears = clear === trigger ? '' : `, clears at ${formatNumber(clear)}`;
  return `${kind === 'upper' ? 'above' : 'below'} ${formatNumber(trigger)}${clears}`;
}

function marksOf({ thresholds, tidemarks }: Reading): Mark[] {
  const levels = thresholds
    .filter(({ status }) => status === 'enabled')
    .map(({ kind, trigger, triggered }): Mark => {
      const label = `${kind} ${formatNumber(trigger)}`;
      return { value: trigger, label, tone: triggered ? 'critical' : 'major' };
    });
  const tides = (['max', 'min'] as const).flatMap((name): Mark[] => {
    const value = tidemarks[name].current;
    if (value === undefined) return [];
    const label = `${name} ${formatNumber(value)}`;
    return [{ value, label, tone: 'muted', side: 'left', isBelow: name === 'min' }];
  });
  return [...tides, ...levels];
}

function tagsOf({ adminState, operState, thresholds }: Reading): Child {
  return [
    adminState === 'stopped' && tag('stopped'),
    operState !== 'enabled' && tag(operState, 'critical'),
    thresholds.map((level) => {
      if (level.triggered) return tag(`triggered: ${levelText(level)}`, 'critical');
      return tag(level.status === 'disabled' ? `off: ${levelText(level)}` : levelText(level));
    }),
  ];
}

function figure(value: number | undefined): string {
  return value === undefined ? '–' : formatNumber(value);
}

/** One measurement's card. */
export class Panel {
  readonly element: HTMLElement;
  readonly #view: View;
  readonly #id: string;
  readonly #refresh: () => void;
  readonly #plot: Plot;
  readonly #header = h('header');
  readonly #tags = h('div', { class: 'toolbar tags' });
  readonly #buttons = h('div', { class: 'toolbar' });

  constructor(view: View, id: string, refresh: () => void) {
    this.#view = view;
    this.#id = id;
    this.#refresh = refresh;
    const series = [{ label: 'value', isFilled: true }];
    const label = `Recent values of ${id}`;
    this.#plot = new Plot({ label, series, signal: view.signal, height: 190 });
    const footer = h('footer', {}, this.#tags, this.#buttons);
    const props = { class: 'card measurement', 'aria-label': id };
    this.element = h('section', props, this.#header, this.#plot.element, footer);
  }

  update(reading: Reading): void {
    const { typeId, extra, last, tidemarks, history, adminState } = reading;
    const about = [typeId !== this.#id && typeId, formatData(extra ?? undefined)]
      .filter(Boolean)
      .join(' · ');
    const range = `min ${figure(tidemarks.min.current)} · max ${figure(tidemarks.max.current)}`;
    patch(
      this.#header,
      h('h2', {}, this.#id),
      h('strong', {}, figure(last?.value)),
      h('span', { class: 'muted', title: about }, about),
      h('span', { class: 'muted' }, last ? range : 'no value yet'),
    );
    patch(this.#tags, tagsOf(reading));
    const quiet = { class: 'quiet' };
    patch(
      this.#buttons,
      button('Reset tide-marks', () => this.#view.act(() => this.#send('reset-tidemarks')), quiet),
      adminState === 'started'
        ? button('Stop', () => this.#confirmStop(), quiet)
        : button('Start', () => this.#view.act(() => this.#send('start')), quiet),
    );
    const times = history.map(({ time }) => time);
    this.#plot.update([times, history.map(({ value }) => value)], marksOf(reading));
  }

  remove(): void {
    this.#plot.destroy();
    this.element.remove();
  }

  #confirmStop(): Promise<boolean> {
    const content = h('p', {}, 'Its thresholds raise and clear no alarms until it is started.');
    const submit = (): Promise<void> => this.#send('stop');
    return ask({ title: `Stop ${this.#id}`, content, action: 'Stop', isDangerous: true, submit });
  }

  async #send(order: string): Promise<void> {
    await this.#view.api.send('POST', `/api/measurements/${encodeURIComponent(this.#id)}/${order}`);
    this.#refresh();
  }
}
