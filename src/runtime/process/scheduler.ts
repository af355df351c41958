import type { Clock } from '../clock.js';

/** What the scheduler runs. */
export interface Runnable {
  /** Whether it is in the run queue. */
  scheduled: boolean;
  /** Does one piece of work, such as one message. False if there was none. Never throws. */
  step(): boolean;
}

/** Milliseconds of work before the event loop gets its turn. */
const SLICE = 1;
/** The same bound in steps, for a virtual clock, which stands still during work. */
const SLICE_STEPS = 100_000;
/** Steps that one process takes before the next one runs. */
const TURN = 64;
/** The most steps between two readings of the clock. */
const STRIDE = 64;

/** One run queue, drained from a microtask, that yields to the event loop on a time budget. */
export class Scheduler {
  readonly #clock: Clock;
  readonly #random: (() => number) | undefined;
  readonly #afterDrain: () => void;
  readonly #resolved = Promise.resolve();
  #queue: (Runnable | undefined)[] = [];
  #head = 0;
  #tail = 0;
  #active = false;
  #stride = 1;
  #fuel = 1;
  #sliceSteps = 0;
  #sliceStart = 0;
  #lastReading = 0;

  /** With `random`, the next process is drawn by lot and takes one step a turn. */
  constructor(clock: Clock, afterDrain: () => void, random?: () => number) {
    this.#clock = clock;
    this.#afterDrain = afterDrain;
    this.#random = random;
  }

  /** How many processes wait to run. */
  get length(): number {
    return this.#tail - this.#head;
  }

  /** Whether a drain is running or due. */
  get active(): boolean {
    return this.#active;
  }

  schedule(runnable: Runnable): void {
    if (runnable.scheduled) return;
    runnable.scheduled = true;
    this.#queue[this.#tail++] = runnable;
    if (this.#active) return;
    this.#active = true;
    void this.#resolved.then(this.#drain);
  }

  #next(): Runnable {
    const queue = this.#queue;
    const at = this.#head + (this.#random ? Math.floor(this.#random() * this.length) : 0);
    const runnable = queue[at] as Runnable;
    queue[at] = queue[this.#head];
    queue[this.#head++] = undefined;
    if (this.#head === this.#tail) {
      this.#head = this.#tail = 0;
    } else if (this.#head > 1024 && this.#head > this.length) {
      this.#queue = queue.slice(this.#head, this.#tail);
      this.#tail -= this.#head;
      this.#head = 0;
    }
    return runnable;
  }

  // The budget spans drains: a caller that awaits each reply starts a new drain for every call,
  // all from microtasks, and would otherwise starve the event loop.
  readonly #drain = (): void => {
    let spent = false;
    while (this.#head < this.#tail && !spent) {
      const runnable = this.#next();
      let turn = this.#random ? 1 : TURN;
      while (turn > 0 && runnable.step()) {
        spent = --this.#fuel === 0 && this.#isSliceSpent();
        turn = spent ? 0 : turn - 1;
      }
      if (turn === 0) this.#queue[this.#tail++] = runnable;
      else runnable.scheduled = false;
    }
    if (spent) this.#clock.defer(this.#newSlice);
    else this.#active = false;
    this.#afterDrain();
  };

  readonly #newSlice = (): void => {
    this.#sliceStart = this.#lastReading = this.#clock.monotonic();
    this.#sliceSteps = 0;
    this.#drain();
  };

  // Reading the clock costs more than a small handler, so it is read less often while steps are
  // quick, and after every step once they are slow.
  #isSliceSpent(): boolean {
    const now = this.#clock.monotonic();
    this.#sliceSteps += this.#stride;
    this.#stride = now - this.#lastReading < SLICE / 8 ? Math.min(this.#stride * 2, STRIDE) : 1;
    this.#fuel = this.#stride;
    this.#lastReading = now;
    return now - this.#sliceStart >= SLICE || this.#sliceSteps >= SLICE_STEPS;
  }
}
