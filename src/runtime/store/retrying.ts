import { nanoid } from 'nanoid';
import { hasCode, messageOf, VaktError } from '../errors.js';
import type { Address, GlobalName } from '../process/address.js';
import { CALL_TIMEOUT, type CallOptions } from '../process/call.js';
import type { Tagged } from '../process/messages.js';
import type { Node } from '../process/node.js';
import type { Pid } from '../process/pid.js';
import type { Messenger } from '../process/self.js';
import { REQUEST_MEMORY, type Retriable } from './once.js';

/** The errors of a server that has gone, or is going, and whose name another may soon have. */
const PASSING = ['noproc', 'noconnection', 'shutdown', 'killed', 'aborted'];
/** The pause between tries. */
const PAUSE = 50;
/** A request must not be repeated after the server has forgotten its first outcome. */
const REPEAT_FOR = REQUEST_MEMORY / 2;

/** A call that has not been answered. */
interface Request {
  readonly message: Tagged & Retriable;
  readonly timeout: number;
  readonly signal: AbortSignal | undefined;
  readonly start: number;
  /** The try whose outcome counts. Undefined between tries. */
  attempt?: { readonly owner: Pid | undefined };
  resolve(reply: unknown): void;
  reject(error: unknown): void;
}

/** The calls to one global name. They are repeated together, so that none overtakes another. */
class Line {
  readonly #node: Node;
  readonly #name: GlobalName;
  readonly #life: { readonly over: boolean };
  /** In the order of their making. */
  readonly #open = new Set<Request>();
  #lastOwner: Pid | undefined;
  #isPausing = false;

  constructor(node: Node, name: GlobalName, life: { readonly over: boolean }) {
    this.#node = node;
    this.#name = name;
    this.#life = life;
  }

  call(given: Tagged, { timeout = CALL_TIMEOUT, signal }: CallOptions = {}): Promise<unknown> {
    const { clock } = this.#node;
    const message = { ...given, requestId: [clock.now(), nanoid(12)] as const };
    return new Promise((resolve, reject) => {
      const request = { message, timeout, signal, start: clock.monotonic(), resolve, reject };
      this.#open.add(request);
      if (this.#isPausing) return;
      const owner = this.#node.whereis(this.#name);
      if (owner && !owner.equals(this.#lastOwner)) this.#sendAll();
      else void this.#send(request, owner);
    });
  }

  /** Sends what is waiting, and what a former owner, which may be paused, has left unanswered. */
  #sendAll(): void {
    const owner = this.#node.whereis(this.#name);
    this.#isPausing = false;
    this.#lastOwner = owner;
    for (const request of this.#open) {
      const { attempt } = request;
      const hasMoved = owner && !owner.equals(attempt?.owner) && this.#waited(request) < REPEAT_FOR;
      if (!attempt || hasMoved) void this.#send(request, owner);
    }
  }

  async #send(request: Request, owner: Pid | undefined): Promise<void> {
    const { message, signal } = request;
    const timeout = Math.max(request.timeout - Math.floor(this.#waited(request)), 1);
    const attempt = { owner };
    request.attempt = attempt;
    try {
      const reply = await this.#node.call(this.#name, { ...message }, { timeout, signal });
      this.#open.delete(request);
      request.resolve(reply);
    } catch (error) {
      if (request.attempt === attempt && this.#open.has(request)) this.#failed(request, error);
    }
  }

  #failed(request: Request, cause: unknown): void {
    const waited = this.#waited(request);
    const isPassing = hasCode(cause, ...PASSING) && !this.#life.over;
    if (isPassing && waited + PAUSE < Math.min(request.timeout, REPEAT_FOR)) {
      request.attempt = undefined;
      if (!this.#isPausing) this.#node.clock.after(PAUSE, () => this.#sendAll());
      this.#isPausing = true;
      return;
    }
    this.#open.delete(request);
    if (!isPassing) return request.reject(cause);
    const text = `${request.message.type} found no working server in ${Math.round(waited)} ms.`;
    const { code } = cause as VaktError;
    request.reject(new VaktError(code, `${text} ${messageOf(cause)}`, { cause }));
  }

  #waited({ start }: Request): number {
    return this.#node.clock.monotonic() - start;
  }
}

/**
 * A messenger whose calls to a global name follow it to its next owner, in their order and within
 * their timeouts. Each carries a `requestId`, with which `transactionOnce` keeps a repeat from
 * being applied twice.
 */
export function retrying(node: Node): Messenger {
  const life = { over: false };
  void node.stopped.then(() => Object.assign(life, { over: true }));
  const lines = new Map<string, Line>();
  const call = (to: Address, message: Tagged, options?: CallOptions): Promise<unknown> => {
    if (typeof to !== 'object' || !('global' in to)) return node.call(to, { ...message }, options);
    const line = lines.get(to.global) ?? new Line(node, to, life);
    lines.set(to.global, line);
    return line.call(message, options);
  };
  return {
    node,
    call: call as Messenger['call'],
    send: node.send.bind(node),
    cast: node.cast.bind(node),
    castWhenReady: node.castWhenReady.bind(node),
    exit: node.exit.bind(node),
    spawn: node.spawn.bind(node),
    start: node.start.bind(node),
  };
}
