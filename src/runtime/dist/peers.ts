import { VaktError } from '../errors.js';
import { type Endpoint, formatEndpoint } from '../network.js';
import type { Host } from './handshake/host.js';
import { nonceOf } from './handshake/messages.js';
import { Peer, type PeerListener } from './handshake/peer.js';

/** Someone who waits for a peer to connect. */
interface Waiter {
  readonly peer: Peer;
  settle(outcome: string | VaktError): void;
}

/** How long to wait for a peer, in milliseconds. */
export interface Patience {
  /** For its first answer. */
  readonly answer: number;
  readonly total: number;
}

/** The endpoints that this node calls, and calls again when their connections are lost. */
export class Peers implements PeerListener {
  readonly #host: Host;
  readonly #peers = new Map<string, Peer>();
  readonly #waiters = new Set<Waiter>();

  constructor(host: Host) {
    this.#host = host;
  }

  /** Starts calling an endpoint, unless it is connected. */
  call(endpoint: Endpoint): Peer {
    const peer = this.#at(endpoint);
    peer.notify('call');
    return peer;
  }

  /** Resolves to the name of a peer's node once they are connected. */
  wait(peer: Peer, { answer, total }: Patience): Promise<string> {
    const { clock } = this.#host;
    if (peer.name !== undefined && peer.nonce === undefined) return Promise.resolve(peer.name);
    return new Promise((resolve, reject) => {
      const giveUp = (): void => waiter.settle(peer.refusal ?? unreachable(peer));
      const timers = [
        clock.after(answer, () => peer.isProving || giveUp()),
        clock.after(total, giveUp),
      ];
      const waiter: Waiter = {
        peer,
        settle: (outcome) => {
          this.#waiters.delete(waiter);
          for (const timer of timers) timer.cancel();
          if (typeof outcome === 'string') resolve(outcome);
          else reject(outcome);
        },
      };
      this.#waiters.add(waiter);
    });
  }

  /** Passes a challenge, a welcome or a refusal to the attempt that it answers. */
  receive(datagram: Buffer, from: Endpoint): void {
    const nonce = nonceOf(datagram);
    for (const peer of this.#peers.values()) {
      if (peer.nonce?.equals(nonce)) return peer.receive(datagram, from);
    }
  }

  isProvingTo(name: string): boolean {
    return this.#named(name).some((peer) => peer.isProving);
  }

  /** Notes a connection. With `keep`, its endpoint is called if the connection is lost. */
  connected(name: string, endpoint: Endpoint, keep: boolean): void {
    const current = keep ? this.#at(endpoint) : this.#peers.get(formatEndpoint(endpoint));
    if (current) current.name = name;
    for (const peer of this.#named(name)) {
      this.#settle(peer, name);
      const isOutdated = keep && peer !== current && !peer.pinned;
      peer.notify(isOutdated ? 'forget' : 'connected');
    }
  }

  disconnected(name: string, how: 'lost' | 'left' | 'forget'): void {
    for (const peer of this.#named(name)) peer.notify(how);
  }

  stop(): void {
    for (const peer of [...this.#peers.values()]) peer.notify('forget');
  }

  recognised(peer: Peer): void {
    this.#settle(peer, peer.name as string);
    peer.notify(peer.name === this.#host.identity.name ? 'forget' : 'connected');
  }

  refused(peer: Peer, error: VaktError): void {
    // The node that has the name may be an earlier start of this one, about to be found dead.
    if (!peer.isProving) this.#settle(peer, error);
  }

  forgotten(peer: Peer): void {
    this.#peers.delete(formatEndpoint(peer.endpoint));
    this.#settle(peer, unreachable(peer));
  }

  #at(endpoint: Endpoint): Peer {
    const key = formatEndpoint(endpoint);
    const peer = this.#peers.get(key) ?? new Peer(this.#host, endpoint, this);
    this.#peers.set(key, peer);
    return peer;
  }

  #named(name: string): Peer[] {
    return [...this.#peers.values()].filter((peer) => peer.name === name);
  }

  #settle(peer: Peer, outcome: string | VaktError): void {
    for (const waiter of this.#waiters) if (waiter.peer === peer) waiter.settle(outcome);
  }
}

function unreachable({ endpoint }: Peer): VaktError {
  const advice = 'Check that it runs, and listens on that address and UDP port.';
  return new VaktError('noconnection', `No node answers at ${formatEndpoint(endpoint)}. ${advice}`);
}
