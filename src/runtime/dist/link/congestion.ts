import { MAX_WINDOW } from './packet.js';

/** Milliseconds that a lone segment waits for a reply to carry its acknowledgement. */
export const ACK_DELAY = 2;

const INITIAL_WINDOW = 16;
// With fewer segments on the way, most losses would be found by a timer and not by the next ack.
const MIN_WINDOW = 8;
const DECREASE = 0.7;
const FIRST_PROBE = 100;

/** What a link knows of its path: how long a round trip takes, and how much may be on the way. */
export class Congestion {
  /** How many segments may be unacknowledged. */
  window = INITIAL_WINDOW;
  /** The smoothed round trip in milliseconds, once one has been measured. */
  roundTrip: number | undefined;
  #variation = 0;
  #threshold = MAX_WINDOW;
  /** Packets up to this one left before the last decrease, and say nothing of the new window. */
  #recoveryEnd = 0;

  /** Milliseconds without an acknowledgement after which one is overdue. */
  get patience(): number {
    if (this.roundTrip === undefined) return FIRST_PROBE;
    return this.roundTrip + Math.max(4 * this.#variation, 1) + ACK_DELAY;
  }

  measured(roundTrip: number): void {
    if (this.roundTrip === undefined) {
      this.roundTrip = roundTrip;
      this.#variation = roundTrip / 2;
      return;
    }
    this.#variation += (Math.abs(this.roundTrip - roundTrip) - this.#variation) / 4;
    this.roundTrip += (roundTrip - this.roundTrip) / 8;
  }

  /** Doubles the window each round trip until the first loss, and then adds one a round trip. */
  delivered(packet: number): void {
    if (packet <= this.#recoveryEnd) return;
    const growth = this.window < this.#threshold ? 1 : 1 / this.window;
    this.window = Math.min(this.window + growth, MAX_WINDOW);
  }

  /** Shrinks the window, once for all that was on the way together. */
  lost(packet: number, lastSent: number): void {
    if (packet <= this.#recoveryEnd) return;
    this.#recoveryEnd = lastSent;
    this.window = this.#threshold = Math.max(this.window * DECREASE, MIN_WINDOW);
  }
}
