import { messageOf, VaktError } from '../errors.js';
import type { ChildSubject } from '../process/inspection.js';
import { envelope } from '../process/mailbox.js';
import type { Pid } from '../process/pid.js';
import type { Process } from '../process/process.js';
import { isCleanExit } from '../process/reasons.js';
import { type Child, type ChildSpec, childType, newChild, startLinked } from './child.js';
import type { ServerSelf } from './gen-server.js';
import { backoffDelay, countRestart, needsRestart, restartGroup } from './restart-rules.js';
import { shutDown, WORKER_SHUTDOWN } from './shutdown.js';
import type { SupervisorFlags } from './supervisor.js';

/** A supervisor's note to itself: try a failed restart again, or end the wait before one. */
export interface Retry {
  readonly type: 'try_again_restart' | 'backoff_over';
  readonly child: Child;
}

/** The state of a supervisor: its children, and how to start, stop and restart them. */
export class Supervision {
  /** In the order of their start. */
  readonly children = new Set<Child>();
  readonly flags: Required<SupervisorFlags>;
  readonly #self: ServerSelf & Process;
  readonly #byPid = new Map<number, Child>();
  readonly #byId = new Map<string, Child>();
  readonly #restartTimes: number[] = [];
  #copies = 0;

  constructor(self: ServerSelf, flags: Required<SupervisorFlags>) {
    this.#self = self as ServerSelf & Process;
    this.flags = flags;
  }

  /** Whether the children are nameless copies of one template. */
  get dynamic(): boolean {
    return this.flags.strategy === 'simple_one_for_one';
  }

  /** A child by its id, or by its pid, which holds until it has been restarted. */
  find(key: string | Pid): Child | undefined {
    if (typeof key === 'string') return this.#byId.get(key);
    const child = this.#byPid.get(key.id);
    return child?.lastPid?.equals(key) ? child : undefined;
  }

  add(spec: ChildSpec): Child {
    const path = `${this.#self.label}/${spec.id}`;
    const child = newChild(spec, this.dynamic ? `${path}#${++this.#copies}` : path);
    this.children.add(child);
    if (!this.dynamic) this.#byId.set(spec.id, child);
    return child;
  }

  remove(child: Child): void {
    this.children.delete(child);
    this.#byId.delete(child.spec.id);
  }

  /** Starts a child. A failure is a `failed_to_start_child` that names it. */
  async start(child: Child): Promise<Pid | undefined> {
    const { kernel } = this.#self;
    child.retry = undefined;
    child.startedAt = kernel.clock.monotonic();
    try {
      child.pid = await startLinked(this.#self, child.spec, child.path);
    } catch (cause) {
      const text = `Child ${child.spec.id} failed to start: ${messageOf(cause)}`;
      throw new VaktError('failed_to_start_child', text, { cause });
    }
    if (child.pid === undefined) this.#retire(child);
    else {
      const { lastPid, restarts } = child;
      const dropped = (lastPid && kernel.unread.get(lastPid)) ?? 0;
      if (lastPid) this.#byPid.delete(lastPid.id);
      this.#byPid.set(child.pid.id, child);
      child.lastPid = child.pid;
      kernel.report({ type: 'child_started', ...this.#about(child), restarts, dropped });
    }
    return child.pid;
  }

  /** Stops children: in reverse order, or all at once if they are copies of one template. */
  async stop(children: readonly Child[]): Promise<void> {
    const groups = this.dynamic ? [children] : children.map((child) => [child]).reverse();
    for (const group of groups) {
      const pids = group.flatMap((child) => child.pid ?? []);
      const spec = group[0]?.spec;
      const usual = spec && childType(spec) === 'supervisor' ? Infinity : WORKER_SHUTDOWN;
      const time = spec?.shutdown ?? usual;
      const reasons = await shutDown(this.#self, pids, time);
      for (const child of group) {
        const reason = child.pid ? reasons.get(child.pid) : 'normal';
        if (!isCleanExit(reason) && !(reason === 'killed' && time === 'brutal_kill')) {
          this.#self.kernel.report({
            type: 'child_shutdown_failed',
            ...this.#about(child),
            reason,
          });
        }
        this.#retire(child);
      }
    }
  }

  /** Acts on the end of a linked process, if it is a child. */
  async exited(pid: Pid, reason: unknown): Promise<void> {
    const child = this.find(pid);
    if (!child?.pid?.equals(pid)) return;
    const { kernel } = this.#self;
    const again = needsRestart(child.spec, reason);
    if (again || !isCleanExit(reason)) {
      const dropped = kernel.unread.get(pid) ?? 0;
      kernel.report({ type: 'child_terminated', ...this.#about(child), reason, dropped, again });
    }
    if (!again) return this.#retire(child);
    child.pid = undefined;
    await this.#restart(child);
  }

  /** Carries on with a restart, unless the child was stopped or started in the meantime. */
  async retry(message: Retry): Promise<void> {
    const { child, type } = message;
    if (child.retry !== message) return;
    await (type === 'backoff_over' ? this.#startGroup(child) : this.#restart(child));
  }

  async #restart(child: Child): Promise<void> {
    const self = this.#self;
    const { strategy, intensity, period } = this.flags;
    const now = self.node.clock.monotonic();
    if (countRestart(this.#restartTimes, now, period) > intensity) {
      self.kernel.report({ type: 'supervisor_gave_up', ...this.#about(child), intensity, period });
      return self.stop('shutdown');
    }
    const group = restartGroup(strategy, this.children, child);
    if (group.length > 1) await this.stop(group.filter((sibling) => sibling !== child));
    const { backoff } = child.spec;
    if (backoff === undefined) return this.#startGroup(child);
    if (now - child.startedAt >= backoff.max) child.streak = 0;
    const wake: Retry = { type: 'backoff_over', child };
    child.retry = wake;
    self.sendAfter(backoffDelay(backoff, child.streak++), wake);
  }

  async #startGroup(failed: Child): Promise<void> {
    for (const child of restartGroup(this.flags.strategy, this.children, failed)) {
      if (child.pid !== undefined) continue;
      try {
        child.restarts++;
        await this.start(child);
      } catch (error) {
        const reason = (error as Error).cause;
        this.#self.kernel.report({ type: 'child_start_failed', ...this.#about(child), reason });
        // Going through the mailbox lets requests, and the parent's exit, in between attempts.
        const again: Retry = { type: 'try_again_restart', child };
        child.retry = again;
        return this.#self.deliver(envelope('signal', again));
      }
    }
  }

  /** Notes that a child is down and stays down. */
  #retire(child: Child): void {
    const { kernel } = this.#self;
    if (kernel.inspected) kernel.emit({ type: 'child_stopped', ...this.#about(child) });
    if (child.lastPid) this.#byPid.delete(child.lastPid.id);
    child.pid = undefined;
    child.retry = undefined;
    if (this.dynamic || child.spec.restart === 'temporary') this.remove(child);
  }

  #about(child: Child): ChildSubject {
    return { ...this.#self.subject, id: child.spec.id, child: child.pid, path: child.path };
  }
}
