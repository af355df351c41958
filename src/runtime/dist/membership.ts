import { describe } from '../describe.js';
import { VaktError } from '../errors.js';
import { type Endpoint, formatEndpoint, isLoopback } from '../network.js';
import type { Call } from '../process/call.js';
import type { Kernel } from '../process/kernel.js';
import { GlobalNames, type NameAudience, type NameRequest } from './names/global-names.js';
import { type DistSettings, parseEndpoint } from './options.js';
import type { Patience } from './peers.js';
import type { ProcedureRequest, Procedures } from './procedures.js';
import type { Connection, DownReason } from './signals/connection.js';
import type { Target } from './signals/frames.js';
import { type ConnectionListener, Switchboard } from './switchboard.js';

/** Milliseconds that joining waits for the first sign of a node. */
const FIRST_ANSWER = 1000;

/** Follows the sender's names on a new connection, with the nodes that it is connected to. */
interface Introduction {
  readonly type: 'introduce';
  readonly nodes: readonly (Endpoint & { readonly name: string })[];
}

type Control =
  | Introduction
  | NameRequest
  | ProcedureRequest
  | { readonly type: 'room'; readonly target: Target };

/** Makes a mesh of connections: introduces nodes to each other, and says who is up and down. */
export class Membership implements ConnectionListener, NameAudience {
  readonly switchboard: Switchboard;
  readonly names: GlobalNames;
  /** The connections whose nodes have introduced themselves. */
  readonly up = new Set<Connection>();
  readonly #kernel: Kernel;
  readonly #settings: DistSettings;
  readonly #procedures: Procedures;
  /** Settles when both nodes know each other's names. */
  readonly #introductions = new WeakMap<Connection, Promise<unknown>>();
  /** The attempts to reach nodes, by endpoint. In a large mesh many tell of the same node. */
  readonly #joining = new Map<string, Promise<unknown>>();

  constructor(kernel: Kernel, settings: DistSettings, procedures: Procedures) {
    this.#kernel = kernel;
    this.#settings = settings;
    this.#procedures = procedures;
    this.switchboard = new Switchboard(kernel, settings, this);
    this.names = new GlobalNames(kernel, this);
  }

  /** Connects to the configured peers and to theirs, as far as they answer. */
  async join(): Promise<void> {
    for (const text of this.#settings.peers) this.#reach(parseEndpoint(text) as Endpoint, true);
    while (this.#joining.size > 0) await Promise.all(this.#joining.values());
  }

  /** Connects to a node and to its peers. If that fails it is not called again. */
  async connect(endpoint: Endpoint): Promise<string> {
    const { peers } = this.switchboard;
    const peer = peers.call(endpoint);
    const wasKnown = peer.name !== undefined;
    try {
      const name = await peers.wait(peer, this.#patience(this.#settings.timeout));
      await this.#introduced(name);
      await Promise.all(this.#joining.values());
      return name;
    } catch (error) {
      if (!peer.pinned && !wasKnown) peer.notify('forget');
      throw error;
    }
  }

  voters(): Connection[] {
    return this.#settings.hidden ? [] : this.#connections(false);
  }

  listeners(): Connection[] {
    return this.#settings.hidden ? [] : this.#connections(true);
  }

  opened(connection: Connection): void {
    const claims = this.#settings.hidden ? [] : this.names.held;
    for (const claim of claims) connection.tell({ type: 'claim', claim });
    const others = connection.peer.hidden ? [] : this.voters();
    const introduction: Introduction = {
      type: 'introduce',
      nodes: others.map(({ peer, endpoint }) => ({ name: peer.name, ...endpoint })),
    };
    const answered = connection.ask(introduction);
    answered.catch(() => {});
    this.#introductions.set(connection, answered);
  }

  closed(connection: Connection, reason: DownReason): void {
    const { name, hidden } = connection.peer;
    this.names.nodeDown(name);
    if (!this.up.delete(connection) || hidden) return;
    const wasMeant = reason === 'leaving' || reason === 'disconnected';
    this.#kernel.logger[wasMeant ? 'info' : 'warn'](`Node ${name} is down: ${reason}.`);
    this.#kernel.emit({ type: 'nodedown', node: name });
  }

  control(call: Call, from: Connection): void {
    const request = call.message as Control;
    switch (request.type) {
      case 'introduce':
        return call.resolve(this.#meet(request, from));
      case 'reserve':
        return call.resolve(this.names.reserve(request.claim));
      case 'claim':
        return call.resolve(this.names.claimed(request.claim));
      case 'release':
        return this.names.released(request.name, from.peer.name);
      case 'room':
        return this.#answerWhenRoom(call, from, request.target);
      case 'rpc':
      case 'spawn':
        return this.#procedures.serve(call);
      default:
        call.reject(
          new VaktError('unknown_call', `Unknown request ${describe(call.message.type)}.`),
        );
    }
  }

  #meet({ nodes }: Introduction, from: Connection): void {
    for (const { name, address, port } of nodes) {
      if (name === this.#kernel.name || this.switchboard.connections.has(name)) continue;
      // What is loopback to the other node is on its machine, which may not be this one.
      const isElsewhere = isLoopback(address) && !isLoopback(from.endpoint.address);
      this.#reach({ address: isElsewhere ? from.endpoint.address : address, port }, false);
    }
    this.up.add(from);
    if (from.peer.hidden) return;
    this.#kernel.logger.info(`Node ${from.peer.name} is up.`);
    this.#kernel.emit({ type: 'nodeup', node: from.peer.name });
  }

  #reach(endpoint: Endpoint, pinned: boolean): void {
    const key = formatEndpoint(endpoint);
    if (this.#joining.has(key)) return;
    const { peers } = this.switchboard;
    const peer = peers.call(endpoint);
    peer.pinned ||= pinned;
    const attempt = peers
      .wait(peer, this.#patience(FIRST_ANSWER))
      .then((name) => this.#introduced(name))
      .catch(() => {})
      .then(() => this.#joining.delete(key));
    this.#joining.set(key, attempt);
  }

  // A node that answers gets time enough to find an earlier start of this one dead.
  #patience(answer: number): Patience {
    return { answer, total: this.#settings.timeout + FIRST_ANSWER };
  }

  #introduced(name: string): Promise<unknown> | undefined {
    const connection = this.switchboard.connections.get(name);
    return connection && this.#introductions.get(connection);
  }

  #connections(hidden: boolean): Connection[] {
    return [...this.switchboard.connections.values()].filter(({ peer }) => peer.hidden === hidden);
  }

  #answerWhenRoom(call: Call, from: Connection, target: Target): void {
    const process = this.#kernel.local(from.pidOf(target));
    const grant = (room: number): void => call.resolve(Math.max(room, 1));
    const guard = process?.guard;
    if (guard) guard.whenRoom(() => grant(guard.room));
    else grant(this.#kernel.mailboxHighWater - (process?.mailbox.size ?? 0));
  }
}
