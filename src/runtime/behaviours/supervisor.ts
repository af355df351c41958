import { describe } from '../describe.js';
import { VaktError } from '../errors.js';
import type { CallOf, Exit } from '../process/messages.js';
import { Pid } from '../process/pid.js';
import type { Behaviour } from '../process/self.js';
import { type Child, type ChildSpec, childType } from './child.js';
import type { Deferred } from './deferred.js';
import { type CallHandlers, callbacksOf, type ServerSelf, serverBehaviour } from './gen-server.js';
import type { Strategy } from './restart-rules.js';
import { type Retry, Supervision } from './supervision.js';
import { checkDefinition, checkSpec } from './supervisor-checks.js';

/** How a supervisor restarts. The defaults are OTP's. */
export interface SupervisorFlags {
  /** `one_for_one` by default. */
  readonly strategy?: Strategy;
  /** More than `intensity` restarts (1) in `period` milliseconds (5,000) end the supervisor. */
  readonly intensity?: number;
  readonly period?: number;
}

/** A child as `which_children` lists it. */
export interface ChildInfo {
  readonly id: string;
  readonly pid: Pid | undefined;
  readonly status: 'running' | 'restarting' | 'stopped';
  readonly type: 'supervisor' | 'worker';
  readonly restarts: number;
}

/** The calls that a supervisor takes. Under `simple_one_for_one` a child's `id` is its pid. */
export interface SupervisorProtocol {
  calls: {
    /** Takes `child`, or `args` for the template. Undefined if the child asked to be ignored. */
    start_child: CallOf<{ child: ChildSpec } | { args?: unknown }, Pid | undefined>;
    terminate_child: CallOf<{ id: string | Pid }, void>;
    restart_child: CallOf<{ id: string }, Pid | undefined>;
    delete_child: CallOf<{ id: string }, void>;
    which_children: CallOf<unknown, ChildInfo[]>;
    count_children: CallOf<unknown, Record<'specs' | 'active' | 'supervisors' | 'workers', number>>;
  };
  casts: Record<never, never>;
}

/** Describes a child. */
export function childInfo({ spec, pid, retry, restarts }: Child): ChildInfo {
  const status = pid ? 'running' : retry ? 'restarting' : 'stopped';
  return { id: spec.id, pid, status, type: childType(spec), restarts };
}

function existing(state: Supervision, id: string | Pid): Child {
  const found = id ? state.find(id) : undefined;
  if (found) return found;
  if (state.dynamic && typeof id === 'string') {
    throw new VaktError('simple_one_for_one', 'These children have no ids, only pids.');
  }
  throw new VaktError('not_found', `The supervisor has no child ${describe(id)}.`);
}

function stoppedChild(state: Supervision, id: string): Child {
  const found = existing(state, id);
  const { status } = childInfo(found);
  if (status !== 'stopped') throw new VaktError(status, `Child ${id} is ${status}.`);
  return found;
}

async function startChild(state: Supervision, spec: ChildSpec): Promise<Pid | undefined> {
  checkSpec(spec);
  const twin = state.find(spec.id);
  if (twin) {
    const code = twin.pid ? 'already_started' : 'already_present';
    throw new VaktError(code, `The supervisor already has a child ${spec.id}.`, {
      cause: twin.pid,
    });
  }
  const added = state.add(spec);
  return state.start(added).catch((error) => {
    state.remove(added);
    throw error;
  });
}

// The supervisor waits for the work, but a request that fails must not end it.
function orRefuse<T>(self: ServerSelf, work: () => Promise<T>): Promise<T | Deferred<never>> {
  return work().catch((error) => self.refuse(error));
}

function calls(template: ChildSpec | undefined): CallHandlers<Supervision, SupervisorProtocol> {
  return {
    start_child: (state, message, self) =>
      orRefuse(self, () => {
        const { child, args = template?.args } = message as { child: ChildSpec; args?: unknown };
        return startChild(state, template ? { ...template, args } : child);
      }),
    terminate_child: (state, { id }, self) =>
      orRefuse(self, async () => {
        // A copy that has ended is forgotten, and whoever wants it stopped has their wish.
        const isGone = template && id instanceof Pid && !state.find(id) && !self.node.isAlive(id);
        if (!isGone) await state.stop([existing(state, id)]);
      }),
    restart_child: (state, { id }, self) =>
      orRefuse(self, async () => state.start(stoppedChild(state, id))),
    delete_child: (state, { id }, self) =>
      orRefuse(self, async () => state.remove(stoppedChild(state, id))),
    which_children: (state) => Array.from(state.children, childInfo),
    count_children: (state) => {
      const all = Array.from(state.children, childInfo);
      const supervisors = all.filter(({ type }) => type === 'supervisor').length;
      const active = all.filter(({ pid }) => pid !== undefined).length;
      return {
        specs: template ? 1 : all.length,
        active,
        supervisors,
        workers: all.length - supervisors,
      };
    },
  };
}

/** A child needs `args` if its `init` does, unless it is a template. */
type ArgsDue<Args, S> = undefined extends Args
  ? unknown
  : 'simple_one_for_one' extends S
    ? unknown
    : { readonly args: unknown };

/** Defines a supervisor. Its children start in order and stop in reverse. */
export function supervisor<
  const Args extends readonly unknown[],
  S extends Strategy = 'one_for_one',
>(
  definition: SupervisorFlags & {
    readonly strategy?: S;
    /** For `simple_one_for_one`, one template for the children that `start_child` adds. */
    readonly children: {
      readonly [At in keyof Args]: ChildSpec<Args[At]> & NoInfer<ArgsDue<Args[At], S>>;
    };
  },
): Behaviour<void, SupervisorProtocol> {
  const { strategy = 'one_for_one', intensity = 1, period = 5000 } = definition;
  const flags: Required<SupervisorFlags> = { strategy, intensity, period };
  const specs: readonly ChildSpec[] = definition.children;
  checkDefinition(flags, specs);
  const template = strategy === 'simple_one_for_one' ? specs[0] : undefined;

  const callbacks = callbacksOf<Supervision, Exit | Retry>('supervisor', {
    trapExit: true,
    async init(_, self) {
      const state = new Supervision(self, flags);
      try {
        for (const spec of template ? [] : specs) await startChild(state, spec);
      } catch (error) {
        await state.stop([...state.children]);
        throw error;
      }
      return state;
    },
    calls: calls(template),
    info(state, message: Exit | Retry) {
      if (message.type === 'EXIT')
        return message.from && state.exited(message.from, message.reason);
      return message.child && state.retry(message);
    },
    terminate: (state) => state.stop([...state.children]),
  });
  return serverBehaviour(callbacks);
}
