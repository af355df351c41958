import type { Clock } from '../clock.js';
import {
  type BindOptions,
  bindError,
  type Endpoint,
  type Network,
  type UdpSocket,
} from '../network.js';
import { seededRandom } from './random.js';

/** How badly a simulated network behaves. Change them at any time. */
export interface NetworkFaults {
  /** The chance that a datagram is lost, and that it arrives twice. */
  loss: number;
  duplication: number;
  /** Milliseconds on the way, and the most that is added at random, which reorders. */
  latency: number;
  jitter: number;
  /** Drops each datagram for which this is true, as a partition does. */
  blocks: (from: Endpoint, to: Endpoint, data: Uint8Array) => boolean;
}

type Receive = (data: Buffer, from: Endpoint) => void;

/** UDP in memory, on a clock, with faults drawn from a seed. All hosts share one space of ports. */
export class SimulatedNetwork implements Network {
  readonly faults: NetworkFaults;
  readonly #clock: Clock;
  readonly #random: () => number;
  readonly #listeners = new Map<number, Map<BindOptions, Receive>>();
  #freePort = 49152;

  constructor(clock: Clock, options: Partial<NetworkFaults> & { seed?: number } = {}) {
    const { seed = 1, ...faults } = options;
    this.#clock = clock;
    this.#random = seededRandom(seed);
    this.faults = {
      loss: 0,
      duplication: 0,
      latency: 1,
      jitter: 0,
      blocks: () => false,
      ...faults,
    };
  }

  async bind(options: BindOptions, receive: Receive): Promise<UdpSocket> {
    const bound = { ...options, port: options.port || this.#freePort++ };
    const { address, port } = bound;
    const sharers = this.#listeners.get(port) ?? new Map<BindOptions, Receive>();
    if (!bound.multicast && [...sharers.keys()].some((other) => other.address === address)) {
      throw bindError('UDP', bound, Object.assign(new Error('in use'), { code: 'EADDRINUSE' }));
    }
    this.#listeners.set(port, sharers.set(bound, receive));
    const source = { address: isWildcard(address) ? '127.0.0.1' : address, port };
    return {
      address,
      port,
      send: (data, to) => {
        if (sharers.has(bound)) this.#send(Buffer.from(data), source, to);
      },
      close: async () => void sharers.delete(bound),
    };
  }

  #send(data: Buffer, from: Endpoint, to: Endpoint): void {
    const { loss, duplication, latency, jitter, blocks } = this.faults;
    if (blocks(from, to, data) || this.#random() < loss) return;
    for (let copies = this.#random() < duplication ? 2 : 1; copies > 0; copies--) {
      this.#clock.after(latency + this.#random() * jitter, () => {
        for (const [{ address, multicast }, receive] of this.#listeners.get(to.port) ?? []) {
          const hears = to.address === address || to.address === multicast?.group;
          if (hears || (isWildcard(address) && !multicast)) receive(Buffer.from(data), from);
        }
      });
    }
  }
}

function isWildcard(address: string): boolean {
  return address === '0.0.0.0' || address === '::';
}
