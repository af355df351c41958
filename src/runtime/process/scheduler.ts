import type { Clock } from '../clock.js';
import type { LoopWatch } from './loop-watch.js';
import type { Process } from './process.js';
import { Queue } from './queue.js';

/** Milliseconds of work before the event loop gets its turn. */
const SLICE = 1;
/** The same bound in steps, for a virtual clock, which stands still during work. */
const SLICE_STEPS = 100_000;
/** Steps that one process takes before the next one runs. */
const TURN = 64;
/** The most steps between two readings of the clock. */
const STRIDE = 16;

/** One run queue, drained from a microtask, that yields to the event loop on a time budget. */
export class Scheduler {
  /** Times each turn, when the event loop is watched. */
  watch: LoopWatch | undefined = undefined;
  readonly #clock: Clock;
  readonly #random: (() => number) | undefined;
  readonly #afterDrain: () => void;
  readonly #resolved = Promise.resolve();
  readonly #queue = new Queue<Process>();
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
    return this.#queue.length;
  }

  /** Whether a drain is running or due. */
  get active(): boolean {
    return this.#active;
  }

  schedule(process: Process): void {
    if (process.scheduled) return;
    process.scheduled = true;
    this.#queue.push(process);
    if (this.#active) return;
    this.#active = true;
    void this.#resolved.then(this.#drain);
  }

  /** Lets a step be taken outside a drain, if none is due. It counts toward the budget. */
  borrowStep(): boolean {
    if (this.#active || this.#random) return false;
    if (--this.#fuel === 0 && this.#isSliceSpent()) {
      this.#active = true;
      this.#clock.defer(this.#newSlice);
    }
    return true;
  }

  // The budget spans drains: a caller that awaits each reply starts a new drain for every call,
  // all from microtasks, and would otherwise starve the event loop.
  readonly #drain = (): void => {
    const queue = this.#queue;
    const random = this.#random;
    const { watch } = this;
    let spent = false;
    watch?.begin();
    while (queue.length > 0 && !spent) {
      if (random) queue.promote(Math.floor(random() * queue.length));
      const process = queue.shift() as Process;
      let turn = random ? 1 : TURN;
      while (turn > 0 && process.step()) {
        spent = --this.#fuel === 0 && this.#isSliceSpent();
        turn = spent ? 0 : turn - 1;
      }
      watch?.charge(process);
      if (turn === 0) queue.push(process);
      else process.scheduled = false;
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
