import type { MaybeAsync } from '../maybe-async.js';
import { badarg } from '../process/checks.js';
import type { CallOf, Message, Tagged } from '../process/messages.js';
import type { Pid } from '../process/pid.js';
import type { Behaviour, Self } from '../process/self.js';
import type { Deferred } from './deferred.js';
import { type Callbacks, ServerProcess } from './server-process.js';

/** A server's handle on itself. */
export interface ServerSelf extends Self {
  /** The process whose call is being handled, if it is on this node. */
  readonly caller: Pid | undefined;
  /** Puts off the reply. Return the result from the handler, and settle it from anywhere. */
  defer<Reply>(): Deferred<Reply>;
  /** Answers with the outcome of `work`. Return the result: the server goes on meanwhile. */
  replyWhen<Reply>(work: PromiseLike<Reply>): Deferred<Reply>;
  /** Rejects the call while the server lives on, unlike a throw. Return the result. */
  refuse(error: Error): Deferred<never>;
  /** Runs `next` after this handler and its reply, before any other message. */
  continue(next: () => unknown): void;
  /** Gives `info` a `{ type: 'timeout' }` if no message comes within `delay` milliseconds. */
  idleTimeout(delay: number): void;
  /**
   * Ends the server once this handler returns: `terminate`, then the reply, then the exit. In
   * `init` the start fails with the reason; a supervisor skips a child whose reason is `ignore`.
   */
  stop(reason?: unknown): void;
}

/** Handlers by message tag. The annotation on each `message` gives its fields. */
export type Handlers<State> = Record<
  string,
  (state: State, message: never, self: ServerSelf) => unknown
>;

/** What `genServer` takes. Any callback may be async; the next message waits for it. */
export interface ServerDefinition<Args, State, Calls, Casts, Info> {
  /** Makes the state, which handlers change in place. */
  readonly init: (args: Args, self: ServerSelf) => MaybeAsync<State>;
  /** What a handler returns is the reply. An unknown call rejects with `unknown_call`. */
  readonly calls?: Calls & Handlers<NoInfer<State>>;
  readonly casts?: Casts & Handlers<NoInfer<State>>;
  /** Takes plain messages: timers, `DOWN`, `EXIT`. Without it they are dropped. */
  readonly info?: (state: NoInfer<State>, message: Info, self: ServerSelf) => unknown;
  /** Runs on a stop, on a throw, and on an exit from the parent if the server traps exits. */
  readonly terminate?: (state: NoInfer<State>, reason: unknown, self: ServerSelf) => unknown;
  /** Traps exits from the start, so that `terminate` runs when the supervisor shuts it down. */
  readonly trapExit?: boolean;
}

type FieldsOf<Handler> = Handler extends (state: never, message: infer M, self: never) => unknown
  ? [M] extends [never]
    ? unknown
    : M
  : never;
type Settled<Result> = Result extends Deferred<infer Reply> ? Reply : Result;
type ReplyOf<Handler> = Handler extends (...args: never[]) => infer Result
  ? Settled<Awaited<Result>>
  : never;

/** The protocol that a server's handlers imply. */
export interface InferredProtocol<Calls, Casts> {
  calls: { [T in keyof Calls]: CallOf<FieldsOf<Calls[T]>, ReplyOf<Calls[T]>> };
  casts: { [T in keyof Casts]: FieldsOf<Casts[T]> };
}

/** The call handlers that a declared protocol needs, for `calls: { ... } satisfies`. */
export type CallHandlers<State, P extends { calls: object }> = {
  [T in keyof P['calls']]: P['calls'][T] extends CallOf<infer Fields, infer Reply>
    ? (state: State, message: Fields, self: ServerSelf) => MaybeAsync<Reply | Deferred<Reply>>
    : never;
};

/** Builds a behaviour of some kind on the server loop. */
export function serverBehaviour<Args, P>(callbacks: Callbacks): Behaviour<Args, P> {
  return {
    kind: callbacks.kind,
    create: (kernel, args) => new ServerProcess(kernel, callbacks, args),
  };
}

/** A definition in the form that the server loop takes. */
export function callbacksOf<State, Info extends Tagged, Args = void>(
  kind: Callbacks['kind'],
  definition: ServerDefinition<Args, State, unknown, unknown, Info>,
): Callbacks {
  const { init, info, terminate, trapExit = false } = { ...definition };
  if (typeof init !== 'function') throw badarg('A server needs an init function', init);
  const calls = new Map(Object.entries(definition.calls ?? {}));
  const casts = new Map(Object.entries(definition.casts ?? {}));
  for (const [type, handler] of [...calls, ...casts]) {
    if (typeof handler !== 'function')
      throw badarg(`The handler of ${type} is a function`, handler);
  }
  return { kind, init, calls, casts, info, terminate, trapExit } as Callbacks;
}

/** Defines a server. The types of its calls, replies and casts are inferred from the handlers. */
export function genServer<
  // The compiler checks annotated handlers before it reads an `init(_, self)` that is not. Every
  // handler takes `never`, so they pass until the state is known.
  State = never,
  Args = void,
  Calls extends Handlers<State> = Record<never, never>,
  Casts extends Handlers<State> = Record<never, never>,
  Info extends Tagged = Message,
>(
  definition: ServerDefinition<Args, State, Calls, Casts, Info>,
): Behaviour<Args, InferredProtocol<Calls, Casts>> {
  return serverBehaviour(callbacksOf<State, Info, Args>('gen_server', definition));
}
