import { VaktError } from '../errors.js';
import { isPending } from '../maybe-async.js';
import { Call } from './call.js';
import type { Kernel } from './kernel.js';
import type { Envelope } from './mailbox.js';
import { Process } from './process.js';
import type { Task } from './self.js';

/** A process that runs one function. */
export class TaskProcess extends Process {
  #task: Task | undefined;
  #begun = false;

  constructor(kernel: Kernel, task: Task) {
    super(kernel);
    this.#task = task;
  }

  get kind(): 'task' {
    return 'task';
  }

  begin(started: Call | undefined): void {
    this.#begun = true;
    this.kernel.scheduler.schedule(this);
    started?.resolve(this.pid);
  }

  override deliver(item: Envelope): void {
    if (!(item instanceof Call)) super.deliver(item);
    else item.reject(new VaktError('not_a_server', `${this.label} takes no calls. Use send.`));
  }

  step(): boolean {
    const task = this.#task;
    if (task === undefined) return this.serveReceive();
    if (!this.#begun || !this.alive) return false;
    this.#task = undefined;
    try {
      const result = task(this);
      if (!isPending(result)) this.end('normal');
      else result.then(() => this.end('normal'), this.crash.bind(this));
    } catch (error) {
      this.crash(error);
    }
    return true;
  }

  stop(reason: unknown = 'normal'): void {
    this.end(reason);
  }
}
