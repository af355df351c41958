import type { MeasurementPoint, MeasurementReport, Tidemarks } from './messages.js';

function unlessInfinite(extreme: number): number | undefined {
  return Number.isFinite(extreme) ? extreme : undefined;
}

/** What has been reported for one measurement: the last report, tide-marks and recent values. */
export class Readings {
  #value = Number.NaN;
  /** A time stamp that is a number has a field of its own, where it leaves no garbage behind. */
  #time = Number.NaN;
  #timeStamp: unknown;
  #measInfo: unknown;
  #max = -Infinity;
  #min = Infinity;
  #beforeReset: { max: number; min: number; time: number } | undefined;
  /** Times and values by turns, which stores them unboxed. Once full it is a ring. */
  #ring: number[] = [];
  #oldest = 0;

  /** Takes a value that arrived at `now`, and keeps at most `depth` recent ones. */
  add(value: number, timeStamp: unknown, measInfo: unknown, now: number, depth: number): void {
    this.#value = value;
    if (typeof timeStamp === 'number') this.#time = timeStamp;
    this.#timeStamp = typeof timeStamp === 'number' ? undefined : timeStamp;
    this.#measInfo = measInfo;
    if (value > this.#max) this.#max = value;
    if (value < this.#min) this.#min = value;
    const ring = this.#ring;
    if (ring.length < 2 * depth) ring.push(now, value);
    else if (depth > 0) {
      ring[this.#oldest] = now;
      ring[this.#oldest + 1] = value;
      this.#oldest = (this.#oldest + 2) % ring.length;
    }
  }

  last(measId: string): MeasurementReport | undefined {
    if (Number.isNaN(this.#value)) return undefined;
    const timeStamp = this.#timeStamp ?? this.#time;
    return { measId, value: this.#value, timeStamp, measInfo: this.#measInfo };
  }

  /** The newest `count` values, oldest first. */
  history(count = Infinity): MeasurementPoint[] {
    const ring = this.#ring;
    const points: MeasurementPoint[] = [];
    for (let step = Math.max(ring.length - 2 * count, 0); step < ring.length; step += 2) {
      const at = (this.#oldest + step) % ring.length;
      points.push({ time: ring[at] as number, value: ring[at + 1] as number });
    }
    return points;
  }

  tidemarks(): Tidemarks {
    const { max = -Infinity, min = Infinity, time: reset } = this.#beforeReset ?? {};
    return {
      max: { current: unlessInfinite(this.#max), previous: unlessInfinite(max), reset },
      min: { current: unlessInfinite(this.#min), previous: unlessInfinite(min), reset },
    };
  }

  resetTidemarks(time: number): void {
    this.#beforeReset = { max: this.#max, min: this.#min, time };
    this.#max = -Infinity;
    this.#min = Infinity;
  }

  /** Forgets the reports, and resets the tide-marks. */
  reset(time: number): void {
    this.resetTidemarks(time);
    this.#value = Number.NaN;
    this.#timeStamp = undefined;
    this.#measInfo = undefined;
    this.#ring = [];
    this.#oldest = 0;
  }
}
