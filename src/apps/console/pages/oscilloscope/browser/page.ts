import {
  button,
  card,
  empty,
  formatCount,
  formatTime,
  h,
  patch,
  tag,
  type View,
} from '../../../browser/index.js';
import type { Fired, Live, Overview } from '../wire.js';
import { drawDiagram, type Toggle } from './drawing.js';
import { diagramControls } from './editor.js';
import { editSettings } from './settings-dialog.js';
import { SnapshotCard } from './snapshot.js';
import { countsText, TracePlot } from './trace-plot.js';

/** How many plots are shown until the operator has chosen, and how many at the most. */
const FIRST_PLOTS = 4;
const MAX_PLOTS = 24;

/** The live plot of one probe. */
class Panel {
  readonly element: HTMLElement;
  readonly plot: TracePlot;
  readonly #tags = h('span', { class: 'tags' });
  readonly #caption = h('p', { class: 'muted' });
  #live: Live;

  constructor(view: View, live: Live, changed: () => void) {
    const edit = (): unknown => editSettings(view, live.name, this.#live.settings).then(changed);
    const settings = button('Settings', edit, {
      class: 'quiet settings',
      'aria-label': `Settings of ${live.name}`,
    });
    this.#live = live;
    this.plot = new TracePlot(
      live.name,
      ['observed', 'calculated', 'mean', 'lower', 'upper', 'qta'],
      view.signal,
    );
    this.element = card(
      [h('span', {}, live.name), this.#tags, settings],
      this.plot.element,
      this.#caption,
    );
  }

  update(live: Live): void {
    this.#live = live;
    this.plot.update(live);
    this.#caption.textContent =
      countsText(live) + (live.dropped > 0 ? ` · ${formatCount(live.dropped)} dropped` : '');
    patch(
      this.#tags,
      live.firing.map((kind) => tag(`${kind} trigger`, 'critical')),
    );
  }
}

class OscilloscopePage {
  readonly #view: View;
  readonly #drawing = h('div', { class: 'drawing' });
  readonly #grid = h('div', { class: 'cards' });
  readonly #firings = h('div', { class: 'firings' });
  readonly #snapshot: SnapshotCard;
  readonly #panels = new Map<string, Panel>();
  readonly #refreshPlots: () => void;
  #overview: Overview = { text: '', diagram: [], probes: [], fired: [] };

  constructor(view: View) {
    this.#view = view;
    this.#snapshot = new SnapshotCard(view);
    const triggers = h(
      'div',
      { class: 'cards' },
      card('Fired triggers', this.#firings),
      this.#snapshot.element,
    );
    view.root.append(card('Outcome diagram', this.#drawing), this.#grid, triggers);
    const plotsPath = (): string =>
      `/api/deltaq/plots?${new URLSearchParams({ probes: this.#shown.join('\n') })}`;
    this.#refreshPlots = view.live<Live[]>(plotsPath, (probes) => this.#renderPlots(probes));
    const refresh = view.live<Overview>('/api/deltaq', (overview) => this.#render(overview));
    view.toolbar.append(...diagramControls(view, () => this.#overview.text, refresh));
  }

  /** The probes whose plots are shown. The choice is kept in the address. */
  get #shown(): string[] {
    const { diagram, probes } = this.#overview;
    const usual = [...new Set([...diagram, ...probes].map(({ name }) => name))].slice(
      0,
      FIRST_PLOTS,
    );
    return this.#view.param('probes')?.split('\n').filter(Boolean) ?? usual;
  }

  #toggle(name: string): void {
    const shown = this.#shown;
    const chosen = shown.includes(name)
      ? shown.filter((other) => other !== name)
      : [...shown, name];
    this.#view.setParam('probes', chosen.slice(-MAX_PLOTS).join('\n') || '\n');
    this.#render(this.#overview);
  }

  #render(overview: Overview): void {
    this.#overview = overview;
    const { diagram, probes, fired } = overview;
    const shown = this.#shown;
    const drawn = new Set<string>();
    const toggle: Toggle = (name, look, label = name) => {
      const isFiring = probes.some((probe) => probe.name === name && probe.firing.length > 0);
      drawn.add(name);
      const props = {
        class: `step ${look}`,
        'aria-pressed': String(shown.includes(name)),
        title: 'Show or hide its plot',
      };
      return button(
        [label, isFiring && tag('firing', 'critical')],
        () => this.#toggle(name),
        props,
      );
    };
    const rows = drawDiagram(diagram, toggle);
    const others = probes
      .filter(({ name }) => !drawn.has(name))
      .map(({ name }) => toggle(name, 'outcome'));
    patch(
      this.#drawing,
      rows,
      others.length > 0 &&
        h('div', { class: 'others' }, h('span', { class: 'muted' }, 'Not in the diagram'), others),
      probes.length === 0 &&
        empty(
          'No probes yet',
          'Time some code with deltaq.withSpan, or a server with deltaq.probeServer.',
        ),
    );
    patch(
      this.#firings,
      fired.length > 0
        ? fired.map((each) => this.#firing(each))
        : h('p', { class: 'muted' }, "None. Set triggers in a plot's settings."),
    );
    if (fired[0] && this.#snapshot.element.hidden) this.#snapshot.show(fired[0]);
    if (shown.join() !== [...this.#panels.keys()].join()) this.#refreshPlots();
  }

  #firing(fired: Fired): HTMLElement {
    const { time, probe, kind, cause } = fired;
    const label = [
      h('time', {}, formatTime(time)),
      h('strong', {}, probe),
      tag(kind, 'major'),
      h('span', { class: 'muted' }, cause),
    ];
    return button(label, () => this.#snapshot.show(fired), { class: 'quiet' });
  }

  #renderPlots(probes: Live[]): void {
    for (const [name, panel] of this.#panels) {
      if (probes.some((probe) => probe.name === name)) continue;
      panel.plot.destroy();
      panel.element.remove();
      this.#panels.delete(name);
    }
    for (const live of probes) {
      const panel = this.#panels.get(live.name) ?? new Panel(this.#view, live, this.#refreshPlots);
      if (!this.#panels.has(live.name)) this.#grid.append(panel.element);
      this.#panels.set(live.name, panel);
      panel.update(live);
    }
  }
}

/** Observed and calculated ΔQ, the outcome diagram, and the triggers that have fired. */
export default function oscilloscope(view: View): void {
  new OscilloscopePage(view);
}
