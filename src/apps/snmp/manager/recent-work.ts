import type { Clock } from '../../../runtime/index.js';

/** For how many milliseconds finished work is remembered, and how much of it at most. */
const MEMORY = 120_000;
const MAX_DONE = 10_000;
/** The most work that may be unfinished at once. */
const MAX_RUNNING = 10_000;

/** Remembers what has been done lately, so that a repeated request does not do it again. */
export class RecentWork {
  readonly #clock: Clock;
  readonly #running = new Map<string, Promise<unknown>>();
  /** When each piece of work ended, oldest first. */
  readonly #done = new Map<string, number>();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** The outcome of the work for a key. Work that failed is done anew. Undefined if too busy. */
  once(key: string, work: () => Promise<unknown>): Promise<unknown> | undefined {
    this.#forgetOld();
    if (this.#done.has(key)) return Promise.resolve();
    if (this.#running.has(key) || this.#running.size >= MAX_RUNNING) return this.#running.get(key);
    const outcome = work()
      .then(() => this.#done.set(key, this.#clock.monotonic()))
      .finally(() => this.#running.delete(key));
    this.#running.set(key, outcome);
    return outcome;
  }

  #forgetOld(): void {
    const horizon = this.#clock.monotonic() - MEMORY;
    for (const [key, endedAt] of this.#done) {
      if (endedAt > horizon && this.#done.size <= MAX_DONE) return;
      this.#done.delete(key);
    }
  }
}
