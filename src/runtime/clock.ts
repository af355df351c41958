import { performance } from 'node:perf_hooks';

/** A timer that has not fired yet. Cancelling it late, or twice, does nothing. */
export interface Timer {
  cancel(): void;
}

/** The source of all time on a node. Every time and duration is in milliseconds. */
export interface Clock {
  /** Time since 1970, for timestamps. It may jump. */
  now(): number;
  /** Time since an arbitrary start, for durations. It never goes back. */
  monotonic(): number;
  /** Calls `fire` after `delay`. A delay of `Infinity` never fires. */
  after(delay: number, fire: () => void): Timer;
  /** Calls `resume` once the event loop has served its timers and sockets. */
  defer(resume: () => void): void;
}

// Node fires a longer timeout at once, so a longer delay is waited out in stages.
const LONGEST_TIMEOUT = 2 ** 31 - 1;

class SystemTimer implements Timer {
  #handle: NodeJS.Timeout | undefined;

  constructor(delay: number, fire: () => void) {
    if (delay !== Infinity) this.#arm(delay, fire);
  }

  #arm(delay: number, fire: () => void): void {
    this.#handle =
      delay > LONGEST_TIMEOUT
        ? setTimeout(() => this.#arm(delay - LONGEST_TIMEOUT, fire), LONGEST_TIMEOUT)
        : setTimeout(fire, Math.max(delay, 0));
  }

  cancel(): void {
    clearTimeout(this.#handle);
  }
}

/** Real time. */
export const systemClock: Clock = {
  now: () => Date.now(),
  monotonic: () => performance.now(),
  after: (delay, fire) => new SystemTimer(delay, fire),
  defer: (resume) => void setImmediate(resume),
};
