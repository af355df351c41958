import { randomInt } from 'node:crypto';
import {
  type Endpoint,
  type Node,
  type Timer,
  type UdpSocket,
  VaktError,
} from '../../../runtime/index.js';
import { sourceAddress } from '../agent/notifier.js';
import { decodeMessage, encodeMessage } from '../codec/message.js';
import { compareOids, type Oid, startsWith } from '../codec/oid.js';
import { type BulkPdu, type PlainPdu, plainPdu } from '../codec/pdu.js';
import { SnmpError } from '../codec/status.js';
import { emptyVarbind, isException, type Varbind } from '../codec/varbind.js';
import { Mibs } from '../mib/mibs.js';
import type { Value } from '../mib/model.js';
import { toVarbind } from '../mib/values.js';

/** An agent to talk to, and how. */
export interface SessionOptions {
  readonly address: string;
  /** 161 by default. */
  readonly port?: number;
  /** `2c` by default. */
  readonly version?: '1' | '2c';
  readonly community: string;
  /** Milliseconds to wait for each try (1,000), and how many more tries follow the first (2). */
  readonly timeout?: number;
  readonly retries?: number;
  /** The modules that give names their OIDs. */
  readonly mibs?: Mibs;
}

interface Pending {
  resolve(response: PlainPdu): void;
  reject(error: Error): void;
  timer?: Timer;
}

/** A manager's conversation with one agent. An object is an OID, or a name such as `sysName.0`. */
export class Session {
  readonly mibs: Mibs;
  readonly #node: Node;
  readonly #options: SessionOptions;
  readonly #peer: Endpoint;
  readonly #pending = new Map<number, Pending>();
  #socket: Promise<UdpSocket> | undefined;
  #requestId = randomInt(2 ** 31);

  constructor(node: Node, options: SessionOptions) {
    this.#node = node;
    this.#options = options;
    this.#peer = { address: options.address, port: options.port ?? 161 };
    this.mibs = options.mibs ?? new Mibs();
  }

  async get(objects: readonly (string | Oid)[]): Promise<readonly Varbind[]> {
    return this.#ask(plainPdu('get', 0, this.#empty(objects)));
  }

  async getNext(objects: readonly (string | Oid)[]): Promise<readonly Varbind[]> {
    return this.#ask(plainPdu('getNext', 0, this.#empty(objects)));
  }

  async getBulk(
    objects: readonly (string | Oid)[],
    maxRepetitions = 25,
    nonRepeaters = 0,
  ): Promise<readonly Varbind[]> {
    return this.#ask({
      type: 'getBulk',
      requestId: 0,
      nonRepeaters,
      maxRepetitions,
      varbinds: this.#empty(objects),
    });
  }

  /** Sets varbinds, or values by instance name: `{ 'sysName.0': 'ne1' }`. */
  async set(values: readonly Varbind[] | Record<string, Value>): Promise<readonly Varbind[]> {
    const typed = ([name, value]: [string, Value]): Varbind => {
      const oid = this.mibs.oidOf(name);
      return toVarbind(this.mibs.nodeAt(oid) ?? this.mibs.get(name), oid, value);
    };
    return this.#ask(
      plainPdu('set', 0, Array.isArray(values) ? values : Object.entries(values).map(typed)),
    );
  }

  /** Every instance under an object. */
  async *walk(object: string | Oid): AsyncGenerator<Varbind> {
    const root = this.mibs.oidOf(object);
    for (let last = root; ; ) {
      const page = await this.#page(last);
      if (page.length === 0) return;
      for (const varbind of page) {
        if (isException(varbind) || !startsWith(varbind.oid, root)) return;
        if (compareOids(varbind.oid, last) <= 0) {
          throw new VaktError(
            'oid_not_increasing',
            `The agent went back to ${varbind.oid.join('.')}.`,
          );
        }
        last = varbind.oid;
        yield varbind;
      }
    }
  }

  /** Sends a PDU under a fresh request id, and gives the response whatever its status. */
  async request(pdu: PlainPdu | BulkPdu): Promise<PlainPdu> {
    const { version = '2c', community, timeout = 1000, retries = 2 } = this.#options;
    const local = { address: sourceAddress(this.#peer.address), port: 0 };
    this.#socket ??= this.#node.network.bind(local, (bytes) => this.#receive(bytes));
    const socket = await this.#socket;
    this.#requestId = (this.#requestId + 1) % 2 ** 31;
    const requestId = this.#requestId;
    const bytes = encodeMessage({
      version,
      community: Buffer.from(community),
      pdu: { ...pdu, requestId },
    });
    return new Promise((resolve, reject) => {
      const pending: Pending = { resolve, reject };
      const attempt = (left: number): void => {
        if (left < 0) {
          const { address, port } = this.#peer;
          this.#take(requestId)?.reject(
            new VaktError('timeout', `No answer from ${address}:${port}.`),
          );
          return;
        }
        socket.send(bytes, this.#peer);
        pending.timer = this.#node.clock.after(timeout, () => attempt(left - 1));
      };
      this.#pending.set(requestId, pending);
      attempt(retries);
    });
  }

  /** Closes the socket. Requests under way reject with `closed`. */
  async close(): Promise<void> {
    const socket = await this.#socket;
    for (const id of this.#pending.keys())
      this.#take(id)?.reject(new VaktError('closed', 'The session is closed.'));
    await socket?.close();
  }

  async #page(after: Oid): Promise<readonly Varbind[]> {
    if (this.#options.version !== '1') return this.getBulk([after]);
    return this.getNext([after]).catch((error) =>
      error.code === 'noSuchName' ? [] : Promise.reject(error),
    );
  }

  #empty(objects: readonly (string | Oid)[]): Varbind[] {
    return objects.map((object) => emptyVarbind(this.mibs.oidOf(object)));
  }

  async #ask(pdu: PlainPdu | BulkPdu): Promise<readonly Varbind[]> {
    const { status, errorIndex, varbinds } = await this.request(pdu);
    if (status === 'noError') return varbinds;
    const culprit = pdu.varbinds[errorIndex - 1];
    const name = culprit && this.mibs.nameOf(culprit.oid);
    throw new SnmpError(status, `The agent answered ${status}${name ? ` for ${name}` : ''}.`, name);
  }

  #take(requestId: number): Pending | undefined {
    const pending = this.#pending.get(requestId);
    this.#pending.delete(requestId);
    pending?.timer?.cancel();
    return pending;
  }

  #receive(bytes: Buffer): void {
    try {
      const { pdu } = decodeMessage(bytes);
      if (pdu.type === 'response') this.#take(pdu.requestId)?.resolve(pdu);
    } catch {
      // A broken datagram is no answer: the request is sent again, or times out.
    }
  }
}

/** Opens a manager's session with an agent. Close it when done. */
export function createSession(node: Node, options: SessionOptions): Session {
  return new Session(node, options);
}
