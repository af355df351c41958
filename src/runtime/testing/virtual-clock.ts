import { setImmediate as nextTurn } from 'node:timers/promises';
import sortedBtree from 'sorted-btree';
import type { Clock, Timer } from '../clock.js';
import { VaktError } from '../errors.js';

const BTree = sortedBtree.default;

type Slot = readonly [due: number, order: number];

/** A clock that moves only when told to. Timers fire in order, each on an idle node. */
export class VirtualClock implements Clock {
  readonly #epoch: number;
  readonly #timers = new BTree<Slot, () => void>(undefined, (a, b) => a[0] - b[0] || a[1] - b[1]);
  #elapsed = 0;
  #order = 0;
  #deferred = 0;

  /** `start` is what `now()` first gives: the start of the year 2000 by default. */
  constructor(start: number = Date.UTC(2000, 0, 1)) {
    this.#epoch = start;
  }

  /** How many timers wait. */
  get pendingTimers(): number {
    return this.#timers.size;
  }

  now(): number {
    return this.#epoch + Math.floor(this.#elapsed);
  }

  monotonic(): number {
    return this.#elapsed;
  }

  after(delay: number, fire: () => void): Timer {
    const slot: Slot = [this.#elapsed + Math.max(delay, 0), this.#order++];
    if (delay !== Infinity) this.#timers.set(slot, fire);
    return { cancel: () => void this.#timers.delete(slot) };
  }

  defer(resume: () => void): void {
    this.#deferred++;
    setImmediate(() => {
      this.#deferred--;
      resume();
    });
  }

  /** Lets the processes run until none has work. Real files and sockets are not waited for. */
  async settle(): Promise<void> {
    do await nextTurn();
    while (this.#deferred > 0);
  }

  /** Moves time on by `duration` milliseconds. */
  async advance(duration: number): Promise<void> {
    const end = this.#elapsed + duration;
    do await this.settle();
    while (this.#fireNext(end));
    this.#elapsed = Math.max(this.#elapsed, end);
  }

  /** Moves time on until `work` settles, and fails if that takes over `limit` (an hour). */
  async run<T>(work: Promise<T>, limit = 3_600_000): Promise<T> {
    const end = this.#elapsed + limit;
    let done = false;
    const finish = (): void => {
      done = true;
    };
    work.then(finish, finish);
    do await this.settle();
    while (!done && this.#fireNext(end));
    if (done) return work;
    throw new VaktError('timeout', `The promise was still pending after ${limit} virtual ms.`);
  }

  #fireNext(end: number): boolean {
    const next = this.#timers.nextHigherPair(undefined);
    if (next === undefined || next[0][0] > end) return false;
    const [slot, fire] = next;
    this.#timers.delete(slot);
    this.#elapsed = slot[0];
    fire();
    return true;
  }
}
