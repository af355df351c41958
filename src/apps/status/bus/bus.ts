import { hostname } from 'node:os';
import { nanoid } from 'nanoid';
import {
  type Behaviour,
  type Endpoint,
  genServer,
  type Node,
  type Self,
  type UdpSocket,
} from '../../../runtime/index.js';
import type { StatusSettings } from '../config.js';
import { Audience, LISTEN_INTERVAL } from './audience.js';
import { type Refusal, seal, typeOf, unseal } from './datagram.js';
import { Duplicates } from './duplicates.js';
import { type Body, type BusMessage, type MessageType, TICKET_SIZE } from './messages.js';

/** With a key, a message from further off in time than this is taken for a recording. */
const MAX_SKEW = 60_000;

/** How many datagrams a node has not taken, by cause. */
export type StatusRefusals = Readonly<Record<Refusal | 'stale', number>>;

/** Takes a message. `from` is where to answer it, if it came by unicast. */
type Handler<Type extends MessageType> = (message: BusMessage<Type>, from?: Endpoint) => void;

/**
 * One node's end of the bus. Handlers run as each datagram arrives, so that no queue can grow,
 * and they hear the node's own messages too.
 */
export class Bus {
  readonly host = hostname();
  readonly refusals = { malformed: 0, newerVersion: 0, unauthentic: 0, stale: 0 };
  /** While true, the bus sends nothing of its own accord. */
  isSilent = false;
  readonly #node: Node;
  readonly #settings: StatusSettings;
  readonly #sender = nanoid(16);
  readonly #audience: Audience;
  readonly #duplicates = new Duplicates();
  readonly #handlers = new Map<MessageType, Set<Handler<never>>>();
  #seq = 0;
  #unicast: UdpSocket | undefined;
  #multicast: UdpSocket | undefined;

  constructor(node: Node, settings: StatusSettings) {
    this.#node = node;
    this.#settings = settings;
    this.#audience = new Audience(settings.peers);
    if (settings.source) this.on('listen', ({ body }, from) => this.#admit(body.ticket, from));
    if (settings.peers.length > 0) {
      this.on('ticket', ({ body }, from) => {
        if (from && this.#wantsToListen) this.#send('listen', body, [from]);
      });
    }
  }

  /** Where it takes unicast, once it does. */
  get endpoint(): Endpoint | undefined {
    return this.#unicast && { address: this.#unicast.address, port: this.#unicast.port };
  }

  /** The process that holds the sockets. */
  server(): Behaviour<void> {
    return genServer({
      init: (_, self) => this.#open(self),
      info: () => {
        this.#audience.expire(this.#node.clock.monotonic());
        this.askPeers();
      },
    });
  }

  /** Subscribes to a type of message, and returns the function that unsubscribes. */
  on<Type extends MessageType>(type: Type, handler: Handler<Type>): () => void {
    const handlers = this.#handlers.get(type) ?? new Set();
    this.#handlers.set(type, handlers.add(handler));
    return () => void handlers.delete(handler);
  }

  /** Sends a message to the group, to the unicast audience, and to `others`. */
  publish<Type extends MessageType>(type: Type, body: Body<Type>, others: Endpoint[] = []): void {
    const datagram = this.#send(type, body, [...this.#audience.endpoints, ...others]);
    const { multicast } = this.#settings;
    if (multicast)
      this.#multicast?.send(datagram, { address: multicast.group, port: multicast.port });
    this.#receive(datagram);
  }

  /** Asks the peers for their messages. Each answers with a ticket, which is sent back. */
  askPeers(): void {
    const { peers } = this.#settings;
    if (peers.length === 0 || !this.#wantsToListen) return;
    this.#send('listen', { ticket: Buffer.alloc(TICKET_SIZE) }, peers);
  }

  get #wantsToListen(): boolean {
    return !this.isSilent && Boolean(this.#handlers.get('event')?.size);
  }

  async #open(self: Self): Promise<void> {
    const { network } = this.#node;
    const { address, port, multicast } = this.#settings;
    this.#unicast = self.own(
      await network.bind({ address, port }, (data, from) => this.#receive(data, from)),
    );
    if (multicast) {
      const { group, ttl } = multicast;
      const membership = { group, ttl, interface: address === '0.0.0.0' ? undefined : address };
      // Bound to the group's address, the socket takes no unicast from any interface.
      const options = { address: group, port: multicast.port, multicast: membership };
      this.#multicast = self.own(await network.bind(options, (data) => this.#receive(data)));
    }
    self.sendInterval(LISTEN_INTERVAL, { type: 'tick' });
  }

  #admit(ticket: Uint8Array, from: Endpoint | undefined): void {
    if (!from || this.isSilent) return;
    if (this.#audience.admit(from, ticket, this.#node.clock.monotonic())) return;
    this.#send('ticket', { ticket: this.#audience.ticketFor(from) }, [from]);
  }

  #send<Type extends MessageType>(type: Type, body: Body<Type>, to: readonly Endpoint[]): Buffer {
    const { name: node, clock } = this.#node;
    const seq = this.#seq++;
    const origin = { sender: this.#sender, seq, sent: clock.now(), node, host: this.host };
    const datagram = seal(type, origin, body, this.#settings.key);
    for (const endpoint of to) this.#unicast?.send(datagram, endpoint);
    return datagram;
  }

  #receive(datagram: Buffer, from?: Endpoint): void {
    const { key } = this.#settings;
    const header = typeOf(datagram);
    if ('refusal' in header) return void this.refusals[header.refusal]++;
    const handlers = this.#handlers.get(header.type);
    if (!handlers?.size) return;
    const message = unseal(header.type, datagram, key);
    if ('refusal' in message) return void this.refusals[message.refusal]++;
    const skew = Math.abs(message.origin.sent - this.#node.clock.now());
    if (key !== undefined && skew > MAX_SKEW) return void this.refusals.stale++;
    if (!this.#duplicates.isNew(message.origin)) return;
    for (const handler of handlers) handler(message as BusMessage<never>, from);
  }
}
