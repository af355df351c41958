import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import type { Clock } from '../../clock.js';
import { type Endpoint, formatEndpoint } from '../../network.js';
import type { Ticket } from './messages.js';

/** Milliseconds for which a challenge can be answered. */
const LIFETIME = 30_000;
const STAMP = 16;

/** Issues challenges without remembering them, and takes none that a connection has outdated. */
export class Tickets {
  readonly #clock: Clock;
  readonly #secret = randomBytes(32);
  /** When each node last connected, oldest first. Only nodes that proved themselves are here. */
  readonly #connected = new Map<string, { serial: number; time: number }>();
  #serial = 0;

  constructor(clock: Clock) {
    this.#clock = clock;
  }

  issue(nonce: Buffer, to: Endpoint): Ticket {
    const serial = ++this.#serial;
    const issued = Math.floor(this.#clock.monotonic());
    return { serial, issued, stamp: this.#stamp(nonce, to, serial, issued) };
  }

  /** Whether a ticket was issued to this attempt, lately, and after `node` last connected. */
  isValid({ serial, issued, stamp }: Ticket, nonce: Buffer, from: Endpoint, node: string): boolean {
    return (
      timingSafeEqual(stamp, this.#stamp(nonce, from, serial, issued)) &&
      this.#clock.monotonic() - issued < LIFETIME &&
      serial > (this.#connected.get(node)?.serial ?? 0)
    );
  }

  /** Outdates the tickets of a node, so that a late or replayed proof breaks no connection. */
  spend(node: string): void {
    const now = this.#clock.monotonic();
    this.#connected.delete(node);
    this.#connected.set(node, { serial: this.#serial, time: now });
    for (const [name, { time }] of this.#connected) {
      if (now - time <= LIFETIME) break;
      this.#connected.delete(name);
    }
  }

  #stamp(nonce: Buffer, endpoint: Endpoint, serial: number, issued: number): Buffer {
    const hmac = createHmac('sha256', this.#secret).update(nonce);
    return hmac
      .update(`${formatEndpoint(endpoint)} ${serial} ${issued}`)
      .digest()
      .subarray(0, STAMP);
  }
}
