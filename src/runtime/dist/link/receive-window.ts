import { MAX_WINDOW, NO_GAPS, type Segment } from './packet.js';

/** Puts segments in order, and drops the ones that have come before. */
export class ReceiveWindow {
  /** The first segment that is missing. */
  next = 0;
  readonly #early = new Map<number, Buffer>();

  /** Takes a segment, and gives the bytes that are now in order. */
  accept({ sequence, bytes }: Segment): Buffer[] {
    if (sequence !== this.next) {
      const fits = sequence > this.next && sequence < this.next + MAX_WINDOW;
      if (fits) this.#early.set(sequence, bytes);
      return [];
    }
    const ordered = [bytes];
    this.next++;
    while (this.#early.size > 0 && this.#early.has(this.next)) {
      ordered.push(this.#early.get(this.next) as Buffer);
      this.#early.delete(this.next++);
    }
    return ordered;
  }

  /** Which segments have come beyond the first missing one. */
  bitmap(): Uint8Array {
    if (this.#early.size === 0) return NO_GAPS;
    const bitmap = new Uint8Array(MAX_WINDOW / 8);
    let length = 0;
    for (const sequence of this.#early.keys()) {
      const bit = sequence - this.next;
      bitmap[bit >> 3] = (bitmap[bit >> 3] as number) | (1 << (bit & 7));
      length = Math.max(length, (bit >> 3) + 1);
    }
    return bitmap.subarray(0, length);
  }
}
