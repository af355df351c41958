import { randomInt } from 'node:crypto';
import type { Clock, Timer } from '../clock.js';
import { messageOf } from '../errors.js';
import type { Logger } from '../logger.js';
import { type Endpoint, formatEndpoint, isLoopback, type UdpSocket } from '../network.js';
import { Call } from '../process/call.js';
import type { Kernel, Remote, RemoteAddress } from '../process/kernel.js';
import type { Envelope } from '../process/mailbox.js';
import { Pid } from '../process/pid.js';
import { bounce, type Signal } from '../process/signals.js';
import { Gate } from './handshake/gate.js';
import type { Host } from './handshake/host.js';
import { KeyShare } from './handshake/key-share.js';
import { type Identity, Signer, Step } from './handshake/messages.js';
import { type Session, sessionIdOf } from './link/cipher.js';
import { BEATS } from './link/link.js';
import type { DistSettings } from './options.js';
import { Peers } from './peers.js';
import { Connection, type DownReason } from './signals/connection.js';
import { MAX_NAME } from './signals/frames.js';

/** What fits the smallest packet that IPv6 guarantees, and so nearly any path. */
const PATH_DATAGRAM = 1232;
/** What fits loopback on every system. */
const LOOPBACK_DATAGRAM = 8192;

/** Whom the switchboard tells. */
export interface ConnectionListener {
  opened(connection: Connection): void;
  closed(connection: Connection, reason: DownReason): void;
  control(request: Call, from: Connection): void;
}

/** A node's socket and its connections: sorts the datagrams that come, and routes what goes. */
export class Switchboard implements Host, Remote {
  readonly identity: Identity;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly signer: Signer;
  readonly peers: Peers = new Peers(this);
  readonly connections = new Map<string, Connection>();
  readonly #kernel: Kernel;
  readonly #settings: DistSettings;
  readonly #listener: ConnectionListener;
  readonly #gate: Gate;
  readonly #sessions = new Map<number, Connection>();
  #lastSessionId = randomInt(2 ** 32);
  #socket: UdpSocket | undefined;
  #heartbeat: Timer | undefined;

  constructor(kernel: Kernel, settings: DistSettings, listener: ConnectionListener) {
    this.identity = { name: kernel.name, creation: kernel.creation, hidden: settings.hidden };
    this.clock = kernel.clock;
    this.logger = kernel.logger;
    this.signer = new Signer(settings.cookie);
    this.#kernel = kernel;
    this.#settings = settings;
    this.#listener = listener;
    this.#gate = new Gate(this);
  }

  async open(): Promise<Endpoint> {
    const { address, port } = this.#settings;
    this.#socket = await this.#kernel.network.bind({ address, port }, this.#receive);
    return { address, port: this.#socket.port };
  }

  async close(): Promise<void> {
    this.peers.stop();
    for (const connection of [...this.connections.values()]) connection.close('disconnected');
    this.#heartbeat?.cancel();
    const socket = this.#socket;
    this.#socket = undefined;
    await socket?.close();
  }

  deliver(to: RemoteAddress, item: Envelope): void {
    const route = this.#route(to);
    if (typeof route !== 'string') route.deliver(to, item);
    else if (item instanceof Call) item.fail(route);
  }

  signal(to: RemoteAddress, signal: Signal): void {
    const route = this.#route(to);
    if (typeof route !== 'string') return route.signal(to, signal);
    const answer = bounce(to, signal, route);
    if (answer) this.#kernel.signal(...answer);
  }

  whenRoom(to: RemoteAddress, send: () => void): void {
    const route = this.#route(to);
    if (typeof route === 'string') send();
    else route.whenRoom(to, send);
  }

  send(datagram: Buffer, to: Endpoint): void {
    this.#socket?.send(datagram, to);
  }

  newShare(): KeyShare {
    do this.#lastSessionId = (this.#lastSessionId + 1) >>> 0;
    while (this.#sessions.has(this.#lastSessionId));
    return new KeyShare(this.identity, this.#lastSessionId);
  }

  connectionTo(name: string): Connection | undefined {
    return this.connections.get(name);
  }

  isProvingTo(name: string): boolean {
    return this.peers.isProvingTo(name);
  }

  establish(peer: Identity, { address, port }: Endpoint, session: Session): void {
    this.connections.get(peer.name)?.close('replaced');
    const endpoint = { address, port };
    const usualSize = isLoopback(address) ? LOOPBACK_DATAGRAM : PATH_DATAGRAM;
    const connection = new Connection({
      kernel: this.#kernel,
      peer,
      endpoint,
      session,
      datagramSize: this.#settings.datagramSize ?? usualSize,
      transmit: (datagram) => this.send(datagram, endpoint),
      control: (request, from) => this.#listener.control(request, from),
      closed: (closed, reason) => this.#closed(closed, reason),
    });
    this.connections.set(peer.name, connection);
    this.#sessions.set(session.localId, connection);
    this.#gate.connected(peer.name);
    this.#listener.opened(connection);
    this.peers.connected(peer.name, endpoint, !peer.hidden && !this.identity.hidden);
    this.#scheduleBeat();
  }

  #closed(connection: Connection, reason: DownReason): void {
    const { name } = connection.peer;
    this.connections.delete(name);
    this.#sessions.delete(connection.sessionId);
    this.#gate.disconnected(name);
    if (reason === 'disconnected') this.peers.disconnected(name, 'forget');
    else this.peers.disconnected(name, reason === 'leaving' ? 'left' : 'lost');
    this.#listener.closed(connection, reason);
  }

  /** The connection that leads to a process, or why there is none. */
  #route(to: RemoteAddress): Connection | 'noconnection' | 'noproc' {
    const connection = this.connections.get(to.node);
    if (connection === undefined) return 'noconnection';
    if (to instanceof Pid) return to.creation === connection.peer.creation ? connection : 'noproc';
    return typeof to.name === 'string' && to.name.length <= MAX_NAME ? connection : 'noproc';
  }

  readonly #receive = (datagram: Buffer, from: Endpoint): void => {
    const sessionId = sessionIdOf(datagram);
    if (sessionId !== undefined) return this.#sessions.get(sessionId)?.receive(datagram);
    // No answer can go to port 0.
    if (this.#socket === undefined || from.port === 0) return;
    try {
      if (datagram[0] === Step.hello) this.#gate.hello(datagram, from);
      else if (datagram[0] === Step.proof) this.#gate.proof(datagram, from);
      else this.peers.receive(datagram, from);
    } catch (error) {
      this.logger.warn(`A handshake with ${formatEndpoint(from)} failed: ${messageOf(error)}`);
    }
  };

  #scheduleBeat(): void {
    if (this.connections.size === 0) return;
    this.#heartbeat ??= this.clock.after(this.#settings.timeout / BEATS, () => {
      this.#heartbeat = undefined;
      for (const connection of [...this.connections.values()]) connection.beat();
      this.#scheduleBeat();
    });
  }
}
