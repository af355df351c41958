import { type Child, formatTime, h, patch, type View } from '../../../browser/index.js';
import type { AlarmRow } from '../../../wire.js';
import type { HistoryEntry } from '../wire.js';

const ENTRIES = 20;
/** A history costs a search of the logs, so rows that the keyboard passes by get none. */
const SETTLING_TIME = 200;

function draw({ time, action, alarm, by, note }: HistoryEntry): Child {
  const what = action === 'raised' ? `raised as ${alarm.severity}` : action;
  return h(
    'li',
    {},
    h('div', { class: 'what' }, what, by && ` by ${by}`),
    note && h('q', {}, note),
    h('div', { class: 'muted' }, formatTime(time)),
  );
}

/** The latest of what the logs know of one alarm's fault. */
export class History {
  readonly element = h('section', { hidden: true });
  readonly #view: View;
  #alarm: AlarmRow | undefined;
  #timer: number | undefined;

  constructor(view: View) {
    this.#view = view;
  }

  show(alarm: AlarmRow | undefined): void {
    if (alarm === this.#alarm) return;
    if (alarm?.index !== this.#alarm?.index) {
      this.element.hidden = true;
      clearTimeout(this.#timer);
      this.#timer = undefined;
    }
    this.#alarm = alarm;
    if (alarm) this.#timer ??= setTimeout(() => this.#load(alarm.index), SETTLING_TIME);
  }

  async #load(index: number): Promise<void> {
    const { api, signal } = this.#view;
    this.#timer = undefined;
    const path = `/api/alarms/${index}/history?limit=${ENTRIES}`;
    // The alarm may have cleared meanwhile, and a console may have no logs.
    const entries = await api.get<HistoryEntry[]>(path, signal).catch(() => []);
    if (index !== this.#alarm?.index) return;
    this.element.hidden = entries.length === 0;
    const list = h('ol', { class: 'history' }, entries.toReversed().map(draw));
    patch(this.element, h('h3', {}, 'History'), list);
  }
}
