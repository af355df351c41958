import type { Origin } from './messages.js';

/** How many messages a late one may be overtaken by, and how many senders are remembered. */
const WINDOW = 1024;
const MAX_SENDERS = 4096;

/** Bit `n` of `seen` stands for the message `highest - n`. */
interface Window {
  highest: number;
  seen: bigint;
}

/** Tells a message from its copies, which come by a second path or are played back. */
export class Duplicates {
  /** In the order in which they were last heard. */
  readonly #windows = new Map<string, Window>();

  /** Notes a message, and tells whether this is the first time. */
  isNew({ sender, seq }: Pick<Origin, 'sender' | 'seq'>): boolean {
    const window = this.#windows.get(sender) ?? { highest: seq, seen: 0n };
    this.#windows.delete(sender);
    this.#windows.set(sender, window);
    if (this.#windows.size > MAX_SENDERS) {
      this.#windows.delete(this.#windows.keys().next().value as string);
    }
    if (seq > window.highest) {
      const shift = BigInt(Math.min(seq - window.highest, WINDOW));
      window.seen = BigInt.asUintN(WINDOW, window.seen << shift);
      window.highest = seq;
    }
    const age = window.highest - seq;
    if (age >= WINDOW) return false;
    const bit = 1n << BigInt(age);
    const isNew = (window.seen & bit) === 0n;
    window.seen |= bit;
    return isNew;
  }
}
