import { binOf, DeltaQ, dMaxOf } from '../algebra/delta-q.js';
import type { ProbeSettings } from '../config.js';
import { FAILED, type ProbeSample } from '../messages.js';

/** The most samples of one window that are kept for a snapshot: the first ones. */
const KEPT_SAMPLES = 1000;
/** How many windows a snapshot has on each side of the one that fired. */
export const SNAPSHOT_SIDE = 3;

/** A window that is over. */
export interface Window {
  readonly time: number;
  readonly count: number;
  readonly timeouts: number;
  readonly failures: number;
  readonly observed: DeltaQ | undefined;
  readonly calculated: DeltaQ | undefined;
  readonly samples: ProbeSample[];
}

/** The oscilloscope's side of one probe: a histogram that fills, and the windows before it. */
export class Channel {
  settings: ProbeSettings;
  /** Oldest first. */
  windows: Window[] = [];
  dropped = 0;
  #counts: Float64Array;
  #totals = { count: 0, timeouts: 0, failures: 0 };
  #samples: ProbeSample[] = [];

  constructor(settings: ProbeSettings) {
    this.settings = settings;
    this.#counts = new Float64Array(settings.bins);
  }

  /** With other bins, what was counted so far can no longer be compared, and goes. */
  configure(settings: ProbeSettings): void {
    const isSame =
      settings.bins === this.settings.bins && settings.exponent === this.settings.exponent;
    this.settings = settings;
    if (isSame) return;
    this.windows = [];
    this.#reset();
  }

  /** Counts a batch's samples. */
  add(bytes: Uint8Array): void {
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    const [counts, totals, kept] = [this.#counts, this.#totals, this.#samples];
    const dMax = dMaxOf(this.settings);
    const binWidth = dMax / counts.length;
    for (let at = 0; at + 16 <= bytes.length; at += 16) {
      const delay = view.getFloat64(at + 8, true);
      const status =
        delay >= 0 && delay <= dMax ? 'success' : delay === FAILED ? 'failure' : 'timeout';
      totals.count++;
      if (status === 'success') {
        const bin = binOf(delay, binWidth);
        counts[bin] = (counts[bin] as number) + 1;
      } else totals[status === 'failure' ? 'failures' : 'timeouts']++;
      if (kept.length === KEPT_SAMPLES) continue;
      const start = view.getFloat64(at, true);
      kept.push(status === 'success' ? { start, status, delay } : { start, status });
    }
  }

  /** The ΔQ of the window that is filling. */
  observed(): DeltaQ | undefined {
    const { count } = this.#totals;
    return count === 0
      ? undefined
      : DeltaQ.fromHistogram(this.settings.exponent, this.#counts, count);
  }

  /** Ends the window that is filling, and keeps the last `history`. */
  close(
    time: number,
    observed: DeltaQ | undefined,
    calculated: DeltaQ | undefined,
    history: number,
  ): Window {
    const window = {
      time,
      ...this.#totals,
      observed,
      calculated: calculated?.truncate(dMaxOf(this.settings)),
      samples: this.#samples,
    };
    const { windows } = this;
    if (windows.push(window) > history) windows.shift();
    const tooOld = windows.length - SNAPSHOT_SIDE - 2;
    if (tooOld >= 0) windows[tooOld] = { ...(windows[tooOld] as Window), samples: [] };
    this.#reset();
    return window;
  }

  #reset(): void {
    this.#counts = new Float64Array(this.settings.bins);
    this.#totals = { count: 0, timeouts: 0, failures: 0 };
    this.#samples = [];
  }
}
