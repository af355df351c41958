import { button, empty, h, patch, search, type View } from '../../../browser/index.js';
import type { Reading } from '../wire.js';
import { Panel } from './panel.js';

const PER_PAGE = 12;
const POINTS = 600;

class MeasurementsPage {
  readonly #view: View;
  readonly #panels = new Map<string, Panel>();
  readonly #grid = h('div', { class: 'cards' });
  readonly #placeholder = h('div');
  readonly #filter = search('Filter measurements', (text) => this.#onFilter(text));
  readonly #previous = button('Previous', () => this.#turnTo(this.#trail.slice(0, -1)));
  readonly #next = button('Next', () => this.#turnTo([...this.#trail, this.#lastId]));
  readonly #refresh: () => void;
  /** The last id of each page before this one. */
  #trail: string[] = [];
  #lastId = '';

  constructor(view: View) {
    this.#view = view;
    this.#filter.value = view.param('text') ?? '';
    this.#previous.hidden = this.#next.hidden = true;
    view.toolbar.append(this.#previous, this.#next, this.#filter);
    view.root.append(this.#grid, this.#placeholder);
    this.#refresh = view.live<Reading[]>(
      () => this.#path(),
      (readings) => this.#render(readings),
    );
  }

  // One more than fits tells whether there is a next page.
  #path(): string {
    const query = new URLSearchParams({ limit: `${PER_PAGE + 1}`, history: `${POINTS}` });
    const after = this.#trail.at(-1);
    query.set('text', this.#filter.value.trim());
    if (after !== undefined) query.set('after', after);
    return `/api/measurements?${query}`;
  }

  #onFilter(text: string): void {
    this.#view.setParam('text', text);
    this.#turnTo([]);
  }

  #turnTo(trail: string[]): void {
    this.#trail = trail;
    this.#refresh();
  }

  #render(found: Reading[]): void {
    const readings = found.slice(0, PER_PAGE);
    for (const [id, panel] of this.#panels) {
      if (readings.some(({ measId }) => measId === id)) continue;
      panel.remove();
      this.#panels.delete(id);
    }
    for (const [at, reading] of readings.entries()) {
      const { measId } = reading;
      const panel = this.#panels.get(measId) ?? new Panel(this.#view, measId, this.#refresh);
      this.#panels.set(measId, panel);
      const there = this.#grid.children.item(at);
      if (there !== panel.element) this.#grid.insertBefore(panel.element, there);
      panel.update(reading);
    }
    this.#lastId = readings.at(-1)?.measId ?? '';
    this.#previous.disabled = this.#trail.length === 0;
    this.#next.disabled = found.length <= PER_PAGE;
    this.#previous.hidden = this.#next.hidden = this.#previous.disabled && this.#next.disabled;
    patch(this.#placeholder, readings.length === 0 && this.#empty());
  }

  #empty(): HTMLElement {
    if (this.#filter.value)
      return empty('No measurement matches', 'Try a part of an id or a type.');
    return empty('No measurements', 'Each one that is created in MESH gets a plot here.');
  }
}

/** A plot of each measurement, with its thresholds and tide-marks. */
export default function measurements(view: View): void {
  new MeasurementsPage(view);
}
