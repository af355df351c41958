import { button, card, field, formatTime, h, type View } from '../../../browser/index.js';
import type { Fired, Trace } from '../wire.js';
import { countsText, TracePlot } from './trace-plot.js';

/** The windows around one firing, with a slider that steps through them. */
export class SnapshotCard {
  readonly element: HTMLElement;
  readonly #title = h('span');
  readonly #slider = h('input', { type: 'range', min: 0, step: 1 });
  readonly #caption = h('p', { class: 'muted' });
  readonly #plot: TracePlot;
  readonly #refresh: () => void;
  #fired: Fired | undefined;
  #traces: Trace[] = [];

  constructor(view: View) {
    const path = (): string | undefined => this.#fired && `/api/deltaq/snapshots/${this.#fired.id}`;
    const download = button('Download with samples', () =>
      view.act(() => view.api.download(path() ?? '', 'snapshot.json')),
    );
    this.#plot = new TracePlot('Snapshot', ['observed', 'calculated', 'qta'], view.signal);
    this.element = card(
      this.#title,
      this.#plot.element,
      h('footer', {}, field('Window', this.#slider), download),
      this.#caption,
    );
    this.element.hidden = true;
    this.#slider.addEventListener('input', () => this.#draw());
    this.#refresh = view.live<Trace[]>(
      () => this.#fired && `${path()}/plots`,
      (traces) => this.#take(traces),
    );
  }

  show(fired: Fired): void {
    if (fired.id === this.#fired?.id) return;
    this.#fired = fired;
    this.#traces = [];
    this.#title.textContent = `${fired.probe}: ${fired.cause}`;
    this.element.hidden = false;
    this.#refresh();
  }

  #take(traces: Trace[]): void {
    const isNew = this.#traces.length === 0;
    this.#traces = traces;
    this.#slider.max = String(traces.length - 1);
    if (isNew)
      this.#slider.valueAsNumber = traces.findIndex(({ time }) => time === this.#fired?.time);
    this.#draw();
  }

  #draw(): void {
    const trace = this.#traces[this.#slider.valueAsNumber];
    if (trace?.time === undefined || !this.#fired) return;
    const when =
      trace.time === this.#fired.time
        ? 'fired'
        : trace.time < this.#fired.time
          ? 'before'
          : 'after';
    this.#caption.textContent = `${formatTime(trace.time)} (${when}) · ${countsText(trace)}`;
    this.#plot.update(trace);
  }
}
