import { seededRandom } from 'vakt/testing';

/** Bytes that tend to mean something to a parser: lengths, tags, quotes and line ends. */
const TELLING = [0, 1, 0x0a, 0x0d, 0x22, 0x30, 0x5b, 0x7b, 0x7f, 0x80, 0x84, 0xdd, 0xff];

/** Choices that are the same for the same seed. */
export class Dice {
  #random;

  constructor(seed) {
    this.#random = seededRandom(seed);
  }

  below(limit) {
    return Math.floor(this.#random() * limit);
  }

  pick(items) {
    return items[this.below(items.length)];
  }

  /** Dice for a task of its own, whose pace then changes nobody else's choices. */
  fork() {
    return new Dice(this.below(2 ** 31));
  }

  bytes(length) {
    return Buffer.from(Array.from({ length }, () => this.below(256)));
  }

  /** A copy of `sample` with one to three faults in it. */
  damage(sample) {
    let bytes = Buffer.from(sample);
    for (let left = 1 + this.below(3); left > 0; left--) {
      const from = this.below(bytes.length);
      const to = from + 1 + this.below(8);
      const replace = (part) => Buffer.concat([bytes.subarray(0, from), part, bytes.subarray(to)]);
      const overwrite = (value) => bytes.fill(value, from, Math.min(from + 1, bytes.length));
      bytes = this.pick([
        () => overwrite(this.below(256)),
        () => overwrite(this.pick(TELLING)),
        () => bytes.subarray(0, from),
        () => replace(Buffer.alloc(0)),
        () => replace(this.bytes(this.below(16))),
        () => replace(Buffer.concat(Array(this.below(200)).fill(bytes.subarray(from, to)))),
      ])();
    }
    return bytes;
  }
}
