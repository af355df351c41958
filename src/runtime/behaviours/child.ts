import { hasCode } from '../errors.js';
import type { Pid } from '../process/pid.js';
import type { Behaviour, Self, StartOptions, Task } from '../process/self.js';
import { awaitEnd, isOrphan } from './orphans.js';

/** How long a restart waits: `initial` milliseconds, times `factor` each time, up to `max`. */
export interface Backoff {
  readonly initial: number;
  /** A child that has run this long starts over from `initial`. */
  readonly max: number;
  /** 2 by default. */
  readonly factor?: number;
}

/** What to run and how to set it up: a behaviour, or a function that is the whole process. */
export interface Launch<Args = unknown> extends Omit<StartOptions, 'link'> {
  readonly start: Behaviour<Args> | Task<Args>;
  readonly args?: NoInfer<Args>;
}

/** A child of a supervisor. */
export interface ChildSpec<Args = unknown> extends Launch<Args> {
  readonly id: string;
  /** Restart always (the default), only after an abnormal end, or never. */
  readonly restart?: 'permanent' | 'transient' | 'temporary';
  /** Milliseconds to stop in before it is killed: 5,000, or `Infinity` for a supervisor. */
  readonly shutdown?: number | 'brutal_kill';
  /** Waits before each restart. Without it a restart is immediate. */
  readonly backoff?: Backoff;
}

/** A supervisor's record of a child. */
export interface Child {
  readonly spec: ChildSpec;
  /** Its place in the tree, such as `shop_sup/cart`. */
  readonly path: string;
  pid: Pid | undefined;
  /** The process that it last was, running or not. */
  lastPid: Pid | undefined;
  /** Set while a restart is pending. It identifies the message that is to carry it out. */
  retry: object | undefined;
  restarts: number;
  /** Restarts since the child last ran for long, and when it last started. */
  streak: number;
  startedAt: number;
}

/** Checks `args` against `start`, for a list of children that is built piece by piece. */
export function child<Args>(spec: ChildSpec<Args>): ChildSpec {
  return spec;
}

/** A record for a child that has not been started. */
export function newChild(spec: ChildSpec, path: string): Child {
  const history = { lastPid: undefined, restarts: 0, streak: 0, startedAt: 0 };
  return { spec, path, pid: undefined, retry: undefined, ...history };
}

/** Whether a child is itself a supervisor. */
export function childType({ start }: Launch): 'supervisor' | 'worker' {
  return typeof start !== 'function' && start.kind === 'supervisor' ? 'supervisor' : 'worker';
}

/** Starts a process under `self`. Undefined if its `init` asked to be ignored. */
export async function startLinked(
  self: Self,
  launch: Launch,
  path: string,
): Promise<Pid | undefined> {
  const { start, args, name, label = path, trapExit, mailbox, timeout } = launch;
  const options = { name, label, trapExit, mailbox, timeout, link: true };
  // The children of a killed supervisor keep their names while they terminate. Starting at once
  // would use up every restart before they are done.
  if (name && isOrphan(self.node, name)) await awaitEnd(self, name);
  if (typeof start === 'function') return self.spawn((task) => start(task, args), options);
  try {
    return await self.start(start, args, options);
  } catch (error) {
    if (hasCode(error, 'ignore')) return undefined;
    throw error;
  }
}
