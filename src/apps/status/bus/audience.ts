import { createHmac, randomBytes, timingSafeEqual } from 'node:crypto';
import { type Endpoint, formatEndpoint } from '../../../runtime/index.js';
import { TICKET_SIZE } from './messages.js';

/** How often a listener asks, and how long a request lasts. */
export const LISTEN_INTERVAL = 1000;
const LEASE = 10_000;
const MAX_LISTENERS = 256;

/**
 * Those who are sent a node's messages by unicast: its peers, and whoever has asked lately. A
 * request counts only with the ticket that was sent to its address, so that a forged sender
 * cannot turn the stream on a third party.
 */
export class Audience {
  readonly #secret = randomBytes(32);
  readonly #peers: ReadonlyMap<string, Endpoint>;
  readonly #listeners = new Map<string, Endpoint & { until: number }>();

  constructor(peers: readonly Endpoint[]) {
    this.#peers = new Map(peers.map((peer) => [formatEndpoint(peer), peer]));
  }

  get endpoints(): Endpoint[] {
    return [...this.#peers.values(), ...this.#listeners.values()];
  }

  ticketFor(listener: Endpoint): Buffer {
    const mac = createHmac('sha256', this.#secret).update(formatEndpoint(listener));
    return mac.digest().subarray(0, TICKET_SIZE);
  }

  /** Takes a request to be sent messages. False if it does not have the right ticket. */
  admit({ address, port }: Endpoint, ticket: Uint8Array, now: number): boolean {
    if (!timingSafeEqual(ticket, this.ticketFor({ address, port }))) return false;
    const name = formatEndpoint({ address, port });
    const hasRoom = this.#listeners.has(name) || this.#listeners.size < MAX_LISTENERS;
    if (hasRoom && !this.#peers.has(name)) {
      this.#listeners.set(name, { address, port, until: now + LEASE });
    }
    return true;
  }

  /** Drops those who have stopped asking. */
  expire(now: number): void {
    for (const [name, { until }] of this.#listeners) {
      if (until <= now) this.#listeners.delete(name);
    }
  }
}
