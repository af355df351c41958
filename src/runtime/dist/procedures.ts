import { describe } from '../describe.js';
import { VaktError } from '../errors.js';
import type { Call } from '../process/call.js';
import type { Kernel } from '../process/kernel.js';
import type { Pid } from '../process/pid.js';
import type { Process } from '../process/process.js';
import type { Behaviour, Task } from '../process/self.js';

/** What another node can have run here. */
export type Procedure<Args = never> = Task<Args> | Behaviour<Args>;

/** A request to run a procedure. */
export interface ProcedureRequest {
  readonly type: 'rpc' | 'spawn';
  readonly name: string;
  readonly args: unknown;
  /** The process to link a spawned one to. */
  readonly link?: Pid | undefined;
}

/** The procedures that a node has exposed. Nothing else can be run from the network. */
export class Procedures {
  readonly #kernel: Kernel;
  readonly #exposed = new Map<string, Procedure<unknown>>();

  constructor(kernel: Kernel) {
    this.#kernel = kernel;
  }

  expose(name: string, procedure: Procedure): () => void {
    if (typeof procedure !== 'function' && typeof procedure?.create !== 'function') {
      throw new VaktError('badarg', `${describe(procedure)} is not a function or a behaviour.`);
    }
    if (this.#exposed.has(name)) {
      throw new VaktError('already_registered', `${describe(name)} is exposed already.`);
    }
    this.#exposed.set(name, procedure as Procedure<unknown>);
    return () => {
      if (this.#exposed.get(name) === procedure) this.#exposed.delete(name);
    };
  }

  serve(call: Call): void {
    const { type, name, args, link } = call.message as ProcedureRequest;
    const procedure = this.#exposed.get(name);
    try {
      if (typeof procedure === 'function') {
        if (type === 'rpc') this.#apply(procedure, args, call);
        else
          this.#spawned(
            this.#kernel.node.spawn((self) => procedure(self, args)),
            link,
            call,
          );
      } else if (procedure && type === 'spawn') {
        this.#kernel.launcher.start(undefined, procedure, args, undefined).then(
          (pid) => this.#spawned(pid, link, call),
          (error) => call.reject(error),
        );
      } else {
        const text = `Node ${this.#kernel.name} exposes no function named ${describe(name)}.`;
        call.reject(new VaktError('undef', text));
      }
    } catch (error) {
      call.reject(error);
    }
  }

  /** Runs a function in a process of its own. What it throws is the caller's to deal with. */
  #apply(task: Task<unknown>, args: unknown, call: Call): void {
    const pid = this.#kernel.node.spawn(async (self) => {
      try {
        call.resolve(await task(self, args));
      } catch (error) {
        call.reject(error);
      }
    });
    const { signal } = this.#kernel.local(pid) as Process;
    signal.addEventListener('abort', () => call.fail(signal.reason));
  }

  #spawned(pid: Pid, link: Pid | undefined, call: Call): void {
    if (link) this.#link(pid, link);
    call.resolve(pid);
  }

  // By signals, since either process may be gone, which must reach the other and throw nothing.
  #link(pid: Pid, parent: Pid): void {
    const process = this.#kernel.local(pid);
    if (process) {
      process.parent = parent;
      process.ties.addLink(parent);
    }
    this.#kernel.signal(parent, { type: 'link', from: pid });
    if (!process) this.#kernel.signal(parent, { type: 'link_exit', from: pid, reason: 'noproc' });
  }
}
