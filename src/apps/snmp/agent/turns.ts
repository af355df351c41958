import type { Clock } from '../../../runtime/index.js';

/** Shares the event loop: of all the walks that have paused, one goes on in each of its turns. */
export class Turns {
  readonly #clock: Clock;
  #last: Promise<void> = Promise.resolve();

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  /** Resolves in the turn after that of the last walk in line. */
  next(): Promise<void> {
    this.#last = this.#last.then(() => new Promise((resume) => this.#clock.defer(resume)));
    return this.#last;
  }
}
