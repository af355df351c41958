import { formatCount, formatNumber, Plot, type PlotSeries } from '../../../browser/index.js';
import type { CurveName, Trace } from '../wire.js';

const SERIES: Record<CurveName, PlotSeries> = {
  observed: { label: 'observed', tone: 'accent' },
  calculated: { label: 'calculated', tone: 'major' },
  mean: { label: 'mean', tone: 'good' },
  lower: { label: '95% bounds', tone: 'good', isDashed: true },
  upper: { label: 'upper', tone: 'good', isDashed: true },
  qta: { label: 'QTA', tone: 'muted', isStepped: true, isFilled: true },
};

/** A plot of the share that has succeeded by each delay. */
export class TracePlot {
  readonly #plot: Plot;
  readonly #curves: CurveName[];

  constructor(label: string, curves: CurveName[], signal: AbortSignal) {
    this.#curves = curves;
    this.#plot = new Plot({
      label,
      signal,
      height: 230,
      xLabel: 'delay, ms',
      series: curves.map((name) => SERIES[name]),
      customize(options) {
        options.scales = { ...options.scales, y: { range: [0, 1.02] } };
        options.legend = { ...options.legend, live: false };
        const [lower, upper] = [curves.indexOf('lower'), curves.indexOf('upper')].map(
          (at) => options.series[at + 1],
        );
        if (!curves.includes('lower')) return;
        Object.assign(lower ?? {}, { width: 1 });
        Object.assign(upper ?? {}, { width: 1, class: 'unlisted' });
      },
    });
  }

  get element(): HTMLElement {
    return this.#plot.element;
  }

  update({ delays, curves }: Trace): void {
    this.#plot.update([
      delays,
      ...this.#curves.map((name) => curves[name] ?? delays.map(() => null)),
    ]);
  }

  destroy(): void {
    this.#plot.destroy();
  }
}

/** A window's counts, in words. */
export function countsText({ count, timeouts, failures, delays }: Trace): string {
  const counts = `${formatCount(count)} samples, ${formatCount(timeouts)} timed out, ${formatCount(failures)} failed`;
  return `${counts} · dMax ${formatNumber(delays.at(-1) ?? 0)} ms`;
}
