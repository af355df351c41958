import uPlot from 'uplot';
import { h } from './dom.js';
import { formatNumber, formatTime } from './format.js';
import { colorOf, onThemeChange } from './theme.js';
import type { Tone } from './widgets.js';

const FONT_SIZE = 11;
const SERIES_COLORS = 6;
/** With enough digits to tell close ticks apart. */
const AXIS_NUMBER = new Intl.NumberFormat('en', { maximumSignificantDigits: 12 });

/** A line in a plot. */
export interface PlotSeries {
  readonly label: string;
  /** By default each line takes the next of `--series-1` to `--series-6`. */
  readonly tone?: Tone;
  readonly isDashed?: boolean;
  readonly isStepped?: boolean;
  readonly isFilled?: boolean;
}

/** A level that is drawn across a plot, and kept within its range. */
export interface Mark {
  readonly value: number;
  readonly label: string;
  readonly tone: Tone;
  /** Which end of the line has the label. Right by default. */
  readonly side?: 'left' | 'right';
  /** Puts the label under the line, if there is room. */
  readonly isBelow?: boolean;
}

/** What a plot is made from. */
export interface PlotOptions {
  /** Its name for a screen reader. */
  readonly label: string;
  readonly series: readonly PlotSeries[];
  /** Ends the plot, as `view.signal` does. */
  readonly signal: AbortSignal;
  /** The name of x. Without it x is time, in milliseconds since 1970. */
  readonly xLabel?: string;
  readonly height?: number;
  /** Changes uPlot's options before they are used. */
  customize?(options: uPlot.Options): void;
}

/** A uPlot chart in the console's colours, as wide as its element. */
export class Plot {
  readonly element: HTMLElement;
  readonly chart: uPlot;
  readonly #ending = new AbortController();
  readonly #colors = new Map<string, string>();
  #marks: readonly Mark[] = [];

  constructor(options: PlotOptions) {
    const { label, height = 200 } = options;
    this.element = h('div', { class: 'plot', role: 'figure', 'aria-label': label });
    const settings = this.#settings(options, height);
    options.customize?.(settings);
    this.chart = new uPlot(settings, [[], ...options.series.map(() => [])], this.element);
    const sizes = new ResizeObserver(() => {
      this.chart.setSize({ width: this.element.clientWidth, height });
    });
    sizes.observe(this.element);
    const signal = AbortSignal.any([options.signal, this.#ending.signal]);
    onThemeChange(() => {
      this.#colors.clear();
      this.chart.redraw(false);
    }, signal);
    signal.addEventListener('abort', () => {
      sizes.disconnect();
      this.chart.destroy();
    });
  }

  /** Draws new data: the xs in rising order, then each series' ys, with null for a gap. */
  update(data: uPlot.AlignedData, marks: readonly Mark[] = []): void {
    this.#marks = marks;
    this.chart.setData(data);
  }

  /** Ends the plot before its signal does. */
  destroy(): void {
    this.#ending.abort();
  }

  #color(variable: string, opacity = 1): string {
    const key = `${variable} ${opacity}`;
    const color = this.#colors.get(key) ?? colorOf(variable, opacity);
    this.#colors.set(key, color);
    return color;
  }

  #settings({ series, xLabel }: PlotOptions, height: number): uPlot.Options {
    const font = `${FONT_SIZE}px ${getComputedStyle(document.body).fontFamily}`;
    const axis: uPlot.Axis = {
      font,
      labelFont: font,
      stroke: () => this.#color('muted'),
      grid: { stroke: () => this.#color('line', 0.6), width: 1 },
      ticks: { show: false },
    };
    const xAxis: uPlot.Axis = xLabel
      ? { label: xLabel, labelSize: 16 }
      : { space: 80, values: (_, times, __, ___, step) => times.map((time) => tick(time, step)) };
    const variables = series.map(({ tone }, at) => tone ?? `series-${(at % SERIES_COLORS) + 1}`);
    return {
      width: 300,
      height,
      ms: 1,
      cursor: { drag: { x: false }, y: false },
      legend: { markers: { width: 0, fill: (_, at) => `var(--${variables[at - 1]})` } },
      scales: { x: { time: !xLabel }, y: { range: (_, min, max) => this.#range(min, max) } },
      axes: [
        { ...axis, ...xAxis, size: 28 },
        { ...axis, size: axisWidth, values: (_, values) => values.map(AXIS_NUMBER.format) },
      ],
      series: [
        { label: xLabel ?? 'time', value: legendValue(xLabel ? formatNumber : formatTime) },
        ...series.map((line, at) => this.#series(line, variables[at] as string)),
      ],
      hooks: { draw: [(chart) => this.#drawMarks(chart)] },
    };
  }

  #series({ label, isDashed, isStepped, isFilled }: PlotSeries, variable: string): uPlot.Series {
    return {
      label,
      width: 1.75,
      value: legendValue(formatNumber),
      stroke: () => this.#color(variable),
      points: { show: (chart) => chart.data[0].length === 1 },
      ...(isFilled && { fill: () => this.#color(variable, 0.1) }),
      ...(isDashed && { dash: [6, 4] }),
      ...(isStepped && { paths: uPlot.paths.stepped?.({ align: 1 }) }),
    };
  }

  #range(min: number | null, max: number | null): uPlot.Range.MinMax {
    const levels = [min, max, ...this.#marks.map(({ value }) => value)].filter((y) => y !== null);
    if (levels.length === 0) return [null, null];
    return uPlot.rangeNum(Math.min(...levels), Math.max(...levels), 0.2, true);
  }

  #drawMarks(chart: uPlot): void {
    const { ctx, bbox } = chart;
    const pixel = devicePixelRatio;
    const textHeight = FONT_SIZE * pixel;
    const labelled: { x: number; y: number }[] = [];
    ctx.save();
    ctx.font = `${textHeight}px ${getComputedStyle(document.body).fontFamily}`;
    ctx.textBaseline = 'middle';
    for (const mark of this.#marks) {
      const { value, tone, side = 'right', isBelow } = mark;
      const level = Math.round(chart.valToPos(value, 'y', true)) + 0.5;
      drawDashes(chart, level, this.#color(tone));
      const x = side === 'left' ? bbox.left + 4 * pixel : bbox.left + bbox.width - 4 * pixel;
      const fitsBelow = level + 1.3 * textHeight < bbox.top + bbox.height;
      const y = level + (isBelow && fitsBelow ? 0.8 : -0.7) * textHeight;
      if (labelled.some((other) => other.x === x && Math.abs(other.y - y) < textHeight)) continue;
      labelled.push({ x, y });
      this.#drawLabel(ctx, mark, x, y);
    }
    ctx.restore();
  }

  // The rim keeps a label readable where the curve crosses it.
  #drawLabel(ctx: CanvasRenderingContext2D, mark: Mark, x: number, y: number): void {
    ctx.textAlign = mark.side ?? 'right';
    ctx.setLineDash([]);
    ctx.lineJoin = 'round';
    ctx.lineWidth = 4 * devicePixelRatio;
    ctx.strokeStyle = this.#color('surface');
    ctx.strokeText(mark.label, x, y);
    ctx.fillStyle = this.#color(mark.tone);
    ctx.fillText(mark.label, x, y);
  }
}

function drawDashes({ ctx, bbox }: uPlot, y: number, color: string): void {
  ctx.strokeStyle = color;
  ctx.lineWidth = devicePixelRatio;
  ctx.setLineDash([4 * devicePixelRatio, 4 * devicePixelRatio]);
  ctx.beginPath();
  ctx.moveTo(bbox.left, y);
  ctx.lineTo(bbox.left + bbox.width, y);
  ctx.stroke();
}

function legendValue(format: (value: number) => string): uPlot.Series.Value {
  return (_, value) => (value === null || value === undefined ? '–' : format(value));
}

/** A time on the axis, with the fields that change from one tick to the next. */
function tick(time: number, step: number): string {
  const text = formatTime(time);
  if (step >= 86_400_000) return text.slice(5, 10);
  return step >= 60_000 ? text.slice(11, 16) : text.slice(11);
}

function axisWidth(_: uPlot, labels: string[] | null): number {
  return 14 + 7 * Math.max(3, ...(labels ?? []).map((label) => label.length));
}
