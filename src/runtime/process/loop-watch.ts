import { performance } from 'node:perf_hooks';
import type { InspectionEvent, Subject } from './inspection.js';
import type { Process } from './process.js';

/**
 * Tells when the event loop has been blocked, and by which process if one was running. It goes by
 * real time whatever the node's clock, and its timer keeps no program alive.
 */
export class LoopWatch {
  readonly #threshold: number;
  readonly #interval: number;
  readonly #emit: (event: InspectionEvent) => void;
  readonly #timer: NodeJS.Timeout;
  readonly #resolved = Promise.resolve();
  #lastBeat = performance.now();
  #since = 0;
  /** The longest run of one process since the last beat, if it was long enough to matter. */
  #longest: { readonly duration: number; readonly culprit: Subject } | undefined;

  constructor(threshold: number, emit: (event: InspectionEvent) => void) {
    this.#threshold = threshold;
    this.#interval = threshold / 4;
    this.#emit = emit;
    this.#timer = setInterval(() => this.#beat(), this.#interval).unref();
  }

  /** Notes that the code of a process is about to run. */
  readonly begin = (): void => {
    this.#since = performance.now();
  };

  /** Puts the time since `begin`, or since the last charge, down to a process. */
  charge(process: Process): void {
    const now = performance.now();
    const duration = now - this.#since;
    this.#since = now;
    if (duration > (this.#longest?.duration ?? this.#interval)) {
      this.#longest = { duration, culprit: process.subject };
    }
  }

  /** Settles a promise that a process awaits, and times the code that this resumes. */
  resume<T>(process: Process, settle: (outcome: T) => void, outcome: T): void {
    // Microtasks run in order, so only what awaits the promise comes between these two.
    void this.#resolved.then(this.begin);
    settle(outcome);
    void this.#resolved.then(() => this.charge(process));
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #beat(): void {
    const now = performance.now();
    const longest = this.#longest;
    const duration = Math.max(now - this.#lastBeat - this.#interval, longest?.duration ?? 0);
    this.#lastBeat = now;
    this.#longest = undefined;
    if (duration < this.#threshold) return;
    const culprit = longest && longest.duration >= duration / 2 ? longest.culprit : undefined;
    this.#emit({ type: 'event_loop_blocked', duration: Math.round(duration), culprit });
  }
}
