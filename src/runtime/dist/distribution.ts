import { systemClock, type Timer } from '../clock.js';
import { parseConfig } from '../config.js';
import { describe } from '../describe.js';
import { VaktError } from '../errors.js';
import { type Endpoint, formatEndpoint } from '../network.js';
import { CALL_TIMEOUT, Call, type CallOptions } from '../process/call.js';
import { badarg, checkDelay } from '../process/checks.js';
import type { Kernel } from '../process/kernel.js';
import { Node } from '../process/node.js';
import { Pid } from '../process/pid.js';
import type { Self } from '../process/self.js';
import { Membership } from './membership.js';
import { type DistOptions, distSchema, ENDPOINT_FORM, parseEndpoint } from './options.js';
import { type Procedure, type ProcedureRequest, Procedures } from './procedures.js';

/** Milliseconds that a stopping node waits for its last messages to be acknowledged. */
const LINGER = 1000;
const NODE_NAME = /^[\w.@-]{1,64}$/;

/** What a process that monitors nodes is sent. */
export type NodeEvent = { readonly type: 'nodeup' | 'nodedown'; readonly node: string };

/** The state of one connection. */
export interface NodeConnection {
  readonly node: string;
  /** Where the node is, as `host:port`. */
  readonly address: string;
  readonly hidden: boolean;
  /** The smoothed round trip in milliseconds, once one has been measured. */
  readonly roundTrip: number | undefined;
  /** Bytes that wait to be sent. */
  readonly queued: number;
  /** Links, monitors and unanswered calls across it. */
  readonly pending: number;
  readonly retransmissions: number;
}

/** How a process is started on another node. */
export interface RemoteSpawnOptions extends CallOptions {
  /** The process to link it to, which becomes its parent. */
  readonly link?: Pid;
}

/** A node's way to other nodes. Until `listen` the node is alone, and this holds nothing open. */
export class Distribution {
  readonly #kernel: Kernel;
  readonly #procedures: Procedures;
  #membership: Membership | undefined;
  #endpoint: Endpoint | undefined;
  #rankOf: (name: string) => number = () => 0;

  constructor(node: Node) {
    this.#kernel = Node.kernelOf(node);
    this.#procedures = new Procedures(this.#kernel);
  }

  /** The UDP port that the node listens on. */
  get port(): number | undefined {
    return this.#endpoint?.port;
  }

  /** Where the node listens, as `host:port`: what other nodes list in their `peers`. */
  get address(): string | undefined {
    return this.#endpoint && formatEndpoint(this.#endpoint);
  }

  /**
   * Opens the socket and joins the peers. When it resolves, the global names of all that answered
   * are known; the others are called until they do. It all ends when the node stops.
   */
  async listen(options: DistOptions): Promise<void> {
    const kernel = this.#kernel;
    const settings = parseConfig(distSchema, options);
    if (!NODE_NAME.test(kernel.name)) {
      const rule = 'The name of a distributed node is 1 to 64 letters, digits or . _ @ -';
      throw new VaktError('bad_config', `${rule}; got ${describe(kernel.name)}.`);
    }
    const membership = new Membership(kernel, settings, this.#procedures);
    const keeper = this.#startKeeper(() => opening.then(() => this.#close(membership), ignore));
    const opening = membership.switchboard.open();
    try {
      this.#endpoint = await opening;
    } catch (error) {
      kernel.node.exit(keeper, 'kill');
      throw error;
    }
    for (const name of kernel.globals.list()) {
      membership.names.register(name, kernel.globals.whereis(name) as Pid);
    }
    membership.names.rankOf = (name) => this.#rankOf(name);
    kernel.globals = membership.names;
    kernel.remote = membership.switchboard;
    this.#membership = membership;
    await membership.join();
  }

  /** The names of the connected nodes that are not hidden, sorted. */
  nodes(): string[] {
    return this.connections().flatMap(({ node, hidden }) => (hidden ? [] : [node]));
  }

  /** Every connection, hidden ones too, sorted by node. */
  connections(): NodeConnection[] {
    return Array.from(this.#membership?.up ?? [], ({ peer, endpoint, link, queued, pending }) => ({
      node: peer.name,
      address: formatEndpoint(endpoint),
      hidden: peer.hidden,
      roundTrip: link.roundTrip,
      queued,
      pending,
      retransmissions: link.retransmissions,
    })).sort((a, b) => (a.node < b.node ? -1 : 1));
  }

  /**
   * Connects to the node at `host:port` and to its peers, and resolves to its name. Rejects with
   * `noconnection`, `bad_cookie`, `bad_version` or `name_in_use`.
   */
  async connect(address: string): Promise<string> {
    const endpoint = parseEndpoint(address);
    if (!endpoint) throw new VaktError('badarg', `${describe(address)}: ${ENDPOINT_FORM}.`);
    if (this.#membership) return this.#membership.connect(endpoint);
    const text = `Node ${this.#kernel.name} is not distributed. Configure "dist", or call listen.`;
    throw new VaktError('not_distributed', text);
  }

  /** Drops a connection and stops calling that node. False if there was none. */
  disconnect(node: string): boolean {
    const connection = this.#membership?.switchboard.connections.get(node);
    connection?.close('disconnected');
    return connection !== undefined;
  }

  /** Sends a process a `NodeEvent` for each change, until it ends or calls the result. */
  monitorNodes(self: Self): () => void {
    const unsubscribe = this.#kernel.inspect((event) => {
      if (event.type === 'nodeup' || event.type === 'nodedown') self.send(self.pid, event);
    });
    self.own(unsubscribe);
    return () => {
      self.disown(unsubscribe);
      unsubscribe();
    };
  }

  /**
   * Ranks the global names that this node takes from now on: those in `names`, or all. Above 0, a
   * name is taken at once, asking nobody, from any owner of a lower rank, and wins every later
   * conflict with one. It is for a node that something else has elected.
   */
  setRank(rank: number, names?: readonly string[]): void {
    if (!Number.isSafeInteger(rank) || rank < 0) {
      throw badarg('A rank is a whole number from 0', rank);
    }
    this.#rankOf = (name) => (names === undefined || names.includes(name) ? rank : 0);
  }

  /** Lets other nodes run a function or start a behaviour by name, until the result is called. */
  expose<Args>(name: string, procedure: Procedure<Args>): () => void {
    return this.#procedures.expose(name, procedure);
  }

  /** Runs an exposed function in a new process on `node`, and gives what it returns or throws. */
  rpc<Reply = unknown>(
    node: string,
    name: string,
    args?: unknown,
    options?: CallOptions,
  ): Promise<Reply> {
    return this.#request(node, { type: 'rpc', name, args }, options) as Promise<Reply>;
  }

  /** Starts an exposed function or behaviour as a process on `node`. */
  spawn<P = unknown>(
    node: string,
    name: string,
    args?: unknown,
    options?: RemoteSpawnOptions,
  ): Promise<Pid<P>> {
    const request: ProcedureRequest = { type: 'spawn', name, args, link: options?.link };
    return this.#request(node, request, options) as Promise<Pid<P>>;
  }

  /** Starts net_kernel. One that is killed is replaced, or the node would be cut off for good. */
  #startKeeper(close: () => unknown): Pid {
    const kernel = this.#kernel;
    const keeper = kernel.node.spawn(dropMessages, { name: 'net_kernel', trapExit: true });
    kernel
      .local(keeper)
      ?.own(() => (this.#membership && !kernel.stopped ? this.#startKeeper(close) : close()));
    return keeper;
  }

  #request(node: string, request: ProcedureRequest, options?: CallOptions): Promise<unknown> {
    return new Promise((resolve, reject) => {
      options?.signal?.throwIfAborted();
      if (request.link !== undefined && !(request.link instanceof Pid)) {
        throw badarg('A remote process is linked to a pid, such as self.pid', request.link);
      }
      const call = new Call('system', { name: request.name, node }, request, resolve, reject);
      call.timeout = checkDelay(options?.timeout ?? CALL_TIMEOUT);
      const connection = this.#membership?.switchboard.connections.get(node);
      if (node === this.#kernel.name) this.#procedures.serve(call);
      else if (connection) connection.request(call);
      else call.fail('noconnection');
      if (options?.signal && !call.settled) call.abortOn(options.signal);
      call.arm(this.#kernel.clock);
    });
  }

  async #close({ switchboard }: Membership): Promise<void> {
    // Any other clock may stand still while the node stops.
    if (this.#kernel.clock === systemClock) {
      let timer: Timer | undefined;
      const drained = Array.from(switchboard.connections.values(), (open) => open.drained());
      await new Promise((resolve) => {
        timer = systemClock.after(LINGER, () => resolve(undefined));
        void Promise.all(drained).then(resolve);
      });
      timer?.cancel();
    }
    this.#membership = this.#endpoint = undefined;
    await switchboard.close();
  }
}

function ignore(): void {}

/** The process that owns the socket, so that it closes with the node. */
async function dropMessages(self: Self): Promise<never> {
  for (;;) await self.receive();
}

/** Makes a node distributed: see `Distribution.listen`. */
export async function startDistribution(node: Node, options: DistOptions): Promise<Distribution> {
  const distribution = new Distribution(node);
  await distribution.listen(options);
  return distribution;
}
