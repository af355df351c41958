import type { Timer } from '../clock.js';
import type { Address, GlobalName, LocalName } from './address.js';
import type { CallOptions } from './call.js';
import type { Kernel } from './kernel.js';
import type { MailboxOptions } from './mailbox-guard.js';
import type { CallMessage, CallReply, CallType, CastMessage, Message, Tagged } from './messages.js';
import type { Node } from './node.js';
import type { Pid } from './pid.js';
import type { Process } from './process.js';
import type { Resource } from './resources.js';

/** How a new process is set up. */
export interface SpawnOptions {
  /** A name to register before it runs. Fails with `already_started` if it is taken. */
  readonly name?: string | LocalName | GlobalName;
  /** What reports and alarms call it if it has no name. A supervisor gives `parent/id`. */
  readonly label?: string;
  /** Links it to the process that starts it, which becomes its parent. */
  readonly link?: boolean;
  /** Makes it trap exits from its first moment. */
  readonly trapExit?: boolean;
  readonly mailbox?: MailboxOptions;
}

/** How a behaviour is started. */
export interface StartOptions extends SpawnOptions {
  /** Milliseconds that `init` may take before the process is killed. Unlimited by default. */
  readonly timeout?: number;
}

/** A process that is one function. It ends `normal` when the function returns. */
export type Task<Args = void> = { run(self: Self, args: Args): unknown }['run'];

/** What `genServer`, `genEvent`, `genStatem` and `supervisor` give: something to start. */
export interface Behaviour<Args = unknown, P = unknown> {
  readonly kind: 'gen_server' | 'gen_event' | 'gen_statem' | 'supervisor';
  /** Carries the type of its messages, and has no value. */
  readonly protocol?: P;
  /** For the runtime alone: use `start`. */
  create(kernel: Kernel, args: Args): Process;
}

/** The arguments of `start` after the behaviour: `args` may be left out if `init` needs none. */
export type StartArguments<Args> = undefined extends Args
  ? [args?: Args, options?: StartOptions]
  : [args: Args, options?: StartOptions];

/** What can be done both from inside a process and, through the node, from outside. */
export interface Messenger {
  /** The node that this is, or runs on. */
  readonly node: Node;
  /** Sends a plain message. One to a dead process or a free name is dropped. */
  send<M extends Tagged>(to: Address, message: M): void;
  /** Sends a request that has no reply. It never fails for want of a server. */
  cast<P>(to: Address<P>, message: NoInfer<CastMessage<P>>): void;
  /** Casts once the mailbox is under its limit, or its high-water mark if it has no limit. */
  castWhenReady<P>(to: Address<P>, message: NoInfer<CastMessage<P>>): Promise<void>;
  /** Asks a server. Rejects with `noproc`, `timeout`, or the reason that the server ended with. */
  call<P, T extends CallType<P>>(
    to: Address<P>,
    message: CallMessage<P, T>,
    options?: CallOptions,
  ): Promise<CallReply<P, T>>;
  /** Sends an exit signal. `kill` cannot be trapped. */
  exit(to: Address, reason: unknown): void;
  /** Runs a function as a new process. */
  spawn(task: Task, options?: SpawnOptions): Pid;
  /** Starts a behaviour, and resolves when its `init` has returned. */
  start<Args, P>(
    behaviour: Behaviour<Args, P>,
    ...rest: StartArguments<NoInfer<Args>>
  ): Promise<Pid<P>>;
}

/** The options of `receive`. */
export interface ReceiveOptions {
  /** Milliseconds to wait before resolving to undefined. Skipped messages do not extend it. */
  readonly timeout?: number;
}

type Received<M, Options> = Options extends { timeout: number } ? M | undefined : M;

/**
 * A process's handle on itself. Once the process has ended, whatever is sent or started through
 * it is dropped, and the promises that it gives never settle.
 */
export interface Self extends Messenger {
  readonly pid: Pid;
  /** The process that started this one with `link`. */
  readonly parent: Pid | undefined;
  readonly alive: boolean;
  /** Aborts, with the exit reason, when the process ends. */
  readonly signal: AbortSignal;
  /** When true, exit signals other than `kill` arrive as `EXIT` messages. */
  trapExit: boolean;
  /** Takes the oldest plain message that matches, and leaves the others in order. */
  receive<M extends Message, O extends ReceiveOptions = object>(
    matches: (message: Message) => message is M,
    options?: O,
  ): Promise<Received<M, O>>;
  receive<O extends ReceiveOptions = object>(
    matches?: (message: Message) => boolean,
    options?: O,
  ): Promise<Received<Message, O>>;
  /** Ties two processes' fates. A dead pid gives `noproc`: as an EXIT if trapping, else thrown. */
  link(pid: Pid): void;
  unlink(pid: Pid): void;
  /** Asks for one `DOWN` when the process ends, and returns its `ref`. */
  monitor(to: Address): number;
  /** Ends a monitor. With `flush`, a `DOWN` that is already queued goes too. */
  demonitor(ref: number, options?: { flush?: boolean }): void;
  /** Sends a message after `delay` milliseconds, to this process unless `to` is given. */
  sendAfter<M extends Tagged>(delay: number, message: M, to?: Address): Timer;
  /** Sends a message every `interval` milliseconds, to this process unless `to` is given. */
  sendInterval<M extends Tagged>(interval: number, message: M, to?: Address): Timer;
  /** Waits on the node's clock. */
  sleep(delay: number): Promise<void>;
  /** Releases `resource` when the process ends, however it ends; the newest first. */
  own<R extends Resource>(resource: R): R;
  /** Takes back `own`, without releasing. */
  disown(resource: Resource): void;
  /** Ends this process; `normal` by default. */
  stop(reason?: unknown): void;
}
