import { randomBytes } from 'node:crypto';
import type { Clock } from '../../../runtime/index.js';
import { MAX_INT32, type V3Header } from '../codec/message-v3.js';

/** How many seconds a message's time may be off (RFC 3414, 2.2.3). */
const TIME_WINDOW = 150;
/** RFC 3411's form for an id of arbitrary bytes, under the enterprise that VAKT-MIB stands in. */
const ID_PREFIX = Buffer.from('80001f8805', 'hex');

type Stamp = Pick<V3Header, 'boots' | 'time'>;

/** An engine id that no other engine has. */
export function randomEngineId(): Buffer {
  return Buffer.concat([ID_PREFIX, randomBytes(12)]);
}

/** An engine's boots and time: our own, or what we know of another's. */
export class EngineTime {
  boots = 0;
  readonly #clock: Clock;
  #time = 0;
  #setAt = 0;

  constructor(clock: Clock, stamp: Stamp) {
    this.#clock = clock;
    this.set(stamp);
  }

  /** Seconds since the engine's last boot. */
  get time(): number {
    const elapsed = Math.floor((this.#clock.monotonic() - this.#setAt) / 1000);
    return Math.min(this.#time + elapsed, MAX_INT32);
  }

  set({ boots, time }: Stamp): void {
    this.boots = boots;
    this.#time = time;
    this.#setAt = this.#clock.monotonic();
  }

  /** Whether a message to this engine is timely (RFC 3414, 3.2, step 7a). */
  admits({ boots, time }: Stamp): boolean {
    return boots === this.boots && boots < MAX_INT32 && Math.abs(time - this.time) <= TIME_WINDOW;
  }

  /** Learns from a signed message from this engine, and says whether it is timely (step 7b). */
  follow(stamp: Stamp): boolean {
    const { boots, time } = stamp;
    if (boots > this.boots || (boots === this.boots && time > this.#time)) this.set(stamp);
    return this.admits(stamp);
  }
}
