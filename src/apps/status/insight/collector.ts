import {
  type Behaviour,
  type Clock,
  dataKey,
  type Endpoint,
  genServer,
} from '../../../runtime/index.js';
import type { Bus } from '../bus/bus.js';
import type { Body, BusMessage, Origin } from '../bus/messages.js';
import { type Kept, Shelf } from './shelf.js';

/** The most bytes of messages, and the most nodes, that a collector keeps. */
export const CAPACITY = 64 * 2 ** 20;
export const MAX_NODES = 2000;
/** How many intervals of silence mean that something is gone. */
const PATIENCE = 3.5;
/** What a large refresh may take beyond its interval. */
const REFRESH_TIME = 2000;
/** How long a node that is gone stays in the list. */
const MEMORY = 3_600_000;
const SWEEP_INTERVAL = 250;

/** `stopped` and `off` nodes said so; a `lost` one just fell silent. */
export type StatusNodeState = 'up' | 'lost' | 'stopped' | 'off';

/** One run of a node, as a collector knows it. */
export interface Known extends Pick<Origin, 'sender' | 'node' | 'host'> {
  state: StatusNodeState;
  /** When it came to that state, by the collector's clock. */
  since: number;
  heardAt: number;
  heartbeat: Body<'heartbeat'>;
  /** The number of its latest heartbeat or goodbye. */
  seq: number;
  /** Where it is reached, if it is heard by unicast. */
  endpoint?: Endpoint;
}

function keyOf(type: Kept['type'], application: string, name: unknown): string {
  return dataKey([type, application, name]);
}

/** The picture of the farm: the nodes, and the latest that each has said. */
export class Collector {
  readonly shelf = new Shelf(CAPACITY);
  /** By sender. */
  readonly nodes = new Map<string, Known>();
  /** Each is told when a node is found, or changes its state. */
  readonly watchers = new Set<(known: Known) => void>();
  readonly #bus: Bus;
  readonly #clock: Clock;
  #sweptAt = 0;
  #hasWaited = false;

  constructor(bus: Bus, clock: Clock) {
    this.#bus = bus;
    this.#clock = clock;
    bus.on('heartbeat', (message, from) => this.#onHeartbeat(message, from));
    bus.on('goodbye', ({ origin }) => this.#onGoodbye(origin));
    bus.on('event', (message) => this.#onEvent(message));
    bus.on('forget', ({ origin, body }) => {
      const kept = this.shelf.get(origin.sender, keyOf('event', body.application, body.id));
      if (kept && kept.seq < origin.seq) this.shelf.remove(kept);
    });
    bus.on('template', (message) => {
      const { application, name } = message.body;
      this.#keep(keyOf('template', application, name), message, {
        type: 'template',
        isStored: true,
      });
    });
    bus.on('process', (message) => {
      const { application, name } = message.body;
      this.#keep(keyOf('process', application, name), message, {
        type: 'process',
        isStored: false,
      });
    });
  }

  /** The process that notices silence. */
  server(): Behaviour<void> {
    return genServer({
      init: (_, self) => {
        self.sendInterval(SWEEP_INTERVAL, { type: 'sweep' });
        this.#bus.askPeers();
      },
      info: () => this.#sweep(),
    });
  }

  /** Whether the heartbeat of a node, or of one of its processes, is overdue. */
  isOverdue({ heartbeat }: Known, heardAt: number): boolean {
    return this.#clock.monotonic() - heardAt > PATIENCE * heartbeat.heartbeatInterval;
  }

  /** What a node has said and still stands by. What it has ceased to refresh is dropped here. */
  keptOf(known: Known): Kept[] {
    if (known.state !== 'up') return [];
    const lifetime = PATIENCE * known.heartbeat.refreshInterval + REFRESH_TIME;
    const oldest = this.#clock.monotonic() - lifetime;
    for (const kept of this.shelf.of(known.sender)) {
      if (kept.isStored && kept.heardAt < oldest) this.shelf.remove(kept);
    }
    return this.shelf.of(known.sender);
  }

  #onHeartbeat({ origin, body }: BusMessage<'heartbeat'>, from: Endpoint | undefined): void {
    const known = this.nodes.get(origin.sender);
    if (known && known.seq > origin.seq) return;
    if (!known && !this.#makeRoom()) return;
    const { sender, node, host, seq } = origin;
    const endpoint = from ? { address: from.address, port: from.port } : known?.endpoint;
    const news = { heartbeat: body, heardAt: this.#clock.monotonic(), seq, endpoint };
    const state = body.level === 'off' ? 'off' : 'up';
    if (known) Object.assign(known, news);
    if (known?.state === state) return;
    this.#enter(known ?? { sender, node, host, state, since: 0, ...news }, state);
  }

  #onGoodbye({ sender, seq }: Origin): void {
    const known = this.nodes.get(sender);
    if (!known || known.seq > seq) return;
    known.seq = seq;
    this.#enter(known, 'stopped');
  }

  #onEvent(message: BusMessage<'event'>): void {
    const { application, id, refresh, created } = message.body;
    const key = keyOf('event', application, id);
    // A source remembers when an id began only if it refreshes it.
    const first = this.shelf.get(message.origin.sender, key)?.created ?? created;
    const facts = { type: 'event', isStored: refresh, created: Math.min(first, created) } as const;
    this.#keep(key, message, facts);
  }

  // A node need not be known yet: its first heartbeat may come after its first events.
  #keep(
    key: string,
    { origin: { sender, seq }, content }: BusMessage,
    facts: Pick<Kept, 'type' | 'isStored' | 'created'>,
  ): void {
    if (seq < (this.shelf.get(sender, key)?.seq ?? 0)) return;
    const heardAt = this.#clock.monotonic();
    this.shelf.put(key, { ...facts, sender, seq, heardAt, content: new Uint8Array(content) });
  }

  #enter(known: Known, state: StatusNodeState): void {
    known.state = state;
    known.since = this.#clock.now();
    this.nodes.set(known.sender, known);
    if (state !== 'up') for (const kept of this.shelf.of(known.sender)) this.shelf.remove(kept);
    for (const watcher of this.watchers) watcher(known);
  }

  /** Gives up a node that is gone, if the list is full. False if all of them are up. */
  #makeRoom(): boolean {
    if (this.nodes.size < MAX_NODES) return true;
    for (const { sender, state } of this.nodes.values()) {
      if (state !== 'up') return this.nodes.delete(sender);
    }
    return false;
  }

  #sweep(): void {
    const pause = this.#clock.monotonic() - this.#sweptAt;
    this.#sweptAt += pause;
    // After a stall of this program, the heartbeats that it has missed are still in its socket.
    this.#hasWaited = pause > 2 * SWEEP_INTERVAL && !this.#hasWaited;
    if (this.#hasWaited) return;
    const nameOf = ({ node, host }: Known): string => `${node}@${host}`;
    const all = [...this.nodes.values()];
    for (const known of all) {
      if (known.state === 'up' && this.isOverdue(known, known.heardAt)) this.#enter(known, 'lost');
    }
    const running = new Set(all.filter(({ state }) => state === 'up').map(nameOf));
    for (const known of all.filter(({ state }) => state !== 'up')) {
      const isForgotten = this.#clock.monotonic() - known.heardAt > MEMORY;
      if (isForgotten || running.has(nameOf(known))) this.nodes.delete(known.sender);
    }
  }
}
