import { type Address, formatAddress } from '../process/address.js';
import type { CallOptions } from '../process/call.js';
import type { TraceEvent } from '../process/inspection.js';
import type { Kernel } from '../process/kernel.js';
import { exitError } from '../process/reasons.js';
import { Tracer } from '../process/tracer.js';

/** A request to the server loop itself. It waits its turn in the mailbox. */
export type SystemRequest =
  { type: 'get_state' | 'suspend' | 'resume' } | { type: 'stop'; reason: unknown };

/** What a process has done since its statistics were asked for. Times are in milliseconds. */
export interface Statistics {
  readonly since: number;
  readonly messagesIn: number;
  readonly messagesHandled: number;
  /** Summed over the messages handled. */
  readonly queueTime: number;
  readonly serviceTime: number;
}

/** Debugging and control for any behaviour, with no help from its code. */
export class Sys {
  readonly #kernel: Kernel;

  /** @internal */
  constructor(kernel: Kernel) {
    this.#kernel = kernel;
  }

  /** A server's state, once it has handled what is in its mailbox. */
  getState(server: Address, options?: CallOptions): Promise<unknown> {
    return this.#request(server, { type: 'get_state' }, options);
  }

  /** Makes a server leave its messages queued. It still answers `sys` and obeys its parent. */
  async suspend(server: Address, options?: CallOptions): Promise<void> {
    await this.#request(server, { type: 'suspend' }, options);
  }

  /** Undoes `suspend`. */
  async resume(server: Address, options?: CallOptions): Promise<void> {
    await this.#request(server, { type: 'resume' }, options);
  }

  /** Has a server run `terminate` and end. Waits without limit unless told otherwise. */
  async stop(server: Address, reason: unknown = 'normal', options?: CallOptions): Promise<void> {
    await this.#request(server, { type: 'stop', reason }, { timeout: Infinity, ...options });
  }

  /**
   * Puts the messages of a local process on the inspection stream, and gives them to `listener`.
   * Returns the function that ends the trace.
   */
  trace(to: Address, listener?: (event: TraceEvent) => void): () => void {
    const process = this.#kernel.local(to);
    if (!process) throw exitError(formatAddress(to), 'noproc');
    const tracer = process.tracer ?? new Tracer(process);
    process.tracer = tracer;
    tracer.users++;
    const unsubscribe = this.#kernel.inspect((event) => {
      if (event.type === 'trace' && event.pid === process.pid) listener?.(event);
    });
    let tracing = true;
    const end = (): void => {
      if (!tracing) return;
      tracing = false;
      unsubscribe();
      process.disown(end);
      if (--tracer.users === 0) process.tracer = undefined;
    };
    return process.own(end);
  }

  /** Counts and times the messages of a local process from now until `stop`. */
  statistics(to: Address): { read(): Statistics; stop(): void } {
    const since = this.#kernel.clock.now();
    const totals = { since, messagesIn: 0, messagesHandled: 0, queueTime: 0, serviceTime: 0 };
    const stop = this.trace(to, ({ phase, queueTime, serviceTime }) => {
      if (phase === 'queued') totals.messagesIn++;
      if (phase !== 'handled') return;
      totals.messagesHandled++;
      totals.queueTime += queueTime;
      totals.serviceTime += serviceTime;
    });
    return { read: () => ({ ...totals }), stop };
  }

  #request(server: Address, request: SystemRequest, options?: CallOptions): Promise<unknown> {
    return this.#kernel.call(undefined, 'system', server, request, options);
  }
}
