import { describe } from '../describe.js';
import { VaktError } from '../errors.js';
import type { Kernel } from '../process/kernel.js';
import { isExit } from '../process/messages.js';
import type { Pid } from '../process/pid.js';
import { exitError } from '../process/reasons.js';
import type { Self } from '../process/self.js';
import { childType, type Launch, startLinked } from './child.js';
import { shutDown, WORKER_SHUTDOWN } from './shutdown.js';

/** A supervision tree that starts and stops as one. `name` registers its root. */
export interface Application<Args = unknown> extends Launch<Args> {
  readonly id: string;
  /** The applications that must be running first. */
  readonly requires?: readonly string[];
  /** When its root ends, the node stops always (the default), if it was abnormal, or never. */
  readonly restart?: 'permanent' | 'transient' | 'temporary';
}

/** The applications of a node. Each has a master process, the parent of its root. */
export class Applications {
  readonly #kernel: Kernel;
  readonly #masters = new Map<string, Pid>();

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
  }

  names(): string[] {
    return [...this.#masters.keys()];
  }

  start(application: Application): Promise<Pid> {
    const { id, requires = [] } = application;
    return new Promise((resolve, reject) => {
      if (this.#masters.has(id)) {
        throw new VaktError('already_started', `Application ${id} is already running.`);
      }
      const missing = requires.find((name) => !this.#masters.has(name));
      if (missing !== undefined) {
        throw new VaktError('not_started', `Application ${id} needs ${missing}: start that first.`);
      }
      const master = async (self: Self): Promise<void> => {
        let root: Pid | undefined;
        try {
          root = await startLinked(self, application, id);
          if (!root) throw exitError(id, 'ignore');
        } catch (error) {
          reject(error);
          return self.stop();
        }
        resolve(root);
        await this.#watch(self, application, root);
      };
      const pid = this.#kernel.node.spawn(master, { trapExit: true, label: `${id} master` });
      this.#masters.set(id, pid);
      this.#kernel.local(pid)?.own(() => {
        this.#masters.delete(id);
        reject(exitError(id, 'shutdown'));
      });
    });
  }

  async stop(id: string): Promise<void> {
    const master = this.#masters.get(id);
    if (!master) throw new VaktError('not_started', `Application ${id} is not running.`);
    const { node } = this.#kernel;
    const ended = node.waitForExit(master);
    node.exit(master, 'shutdown');
    await ended;
  }

  async #watch(self: Self, application: Application, root: Pid): Promise<void> {
    const { from, reason } = await self.receive(isExit);
    if (!root.equals(from)) {
      const time = childType(application) === 'supervisor' ? Infinity : WORKER_SHUTDOWN;
      await shutDown(self, [root], time);
      return;
    }
    const { id, restart = 'permanent' } = application;
    const text = `Application ${id} ended: ${describe(reason)}`;
    self.node.logger.error(text);
    if (restart === 'permanent' || (restart === 'transient' && reason !== 'normal')) {
      void self.node.stop(new VaktError('application_terminated', text, { cause: reason }));
    }
  }
}
