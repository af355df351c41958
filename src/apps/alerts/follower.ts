import { z } from 'zod';
import {
  messageOf,
  type Node,
  type Pid,
  parseConfig,
  type Self,
  VaktError,
} from '../../runtime/index.js';
import { enableAlerts } from './log-page.js';
import { type AlertPosition, LogReader, type LogReaderOptions } from './log-reader.js';

const timesSchema = z.object({
  interval: z.number().positive().default(10_000),
  enableAfter: z.number().min(0).default(0),
});

/** How a manager follows one agent. */
export interface FollowAlertsOptions extends LogReaderOptions {
  /** Milliseconds between polls when no trap calls for one: 10,000 by default. */
  readonly interval?: number;
  /** Milliseconds to leave alerts disabled before enabling them: 0 by default, or `Infinity`. */
  readonly enableAfter?: number;
}

/**
 * The manager's side of RFC 1224. Every alert is taken from the log, and a trap is only a reason to
 * look there at once. So traps that are lost, withheld, doubled or late change nothing.
 */
export class AlertFollower {
  readonly #node: Node;
  readonly #options: FollowAlertsOptions & z.output<typeof timesSchema>;
  readonly #reader: LogReader;
  readonly #pid: Pid;
  #isWoken = false;
  #disabledSince: number | undefined;
  #lastComplaint: string | undefined;

  constructor(node: Node, options: FollowAlertsOptions) {
    if (!options?.session || typeof options.onAlert !== 'function') {
      throw new VaktError('badarg', 'followAlerts needs a session and an onAlert function.');
    }
    const onError = (error: unknown): void => this.#complain(error);
    this.#node = node;
    this.#options = { ...options, ...parseConfig(timesSchema, options) };
    this.#reader = new LogReader({ ...options, onError });
    this.#pid = node.spawn((self) => this.#run(self));
  }

  /** How far the log has been read. */
  get position(): AlertPosition | undefined {
    return this.#reader.position;
  }

  /** Has it poll as soon as it can. Give this to `createReceiver` as the listener. */
  readonly wake = (): void => {
    if (!this.#isWoken) this.#node.send(this.#pid, { type: 'wake' });
    this.#isWoken = true;
  };

  /** Stops following. The session stays open. */
  async close(): Promise<void> {
    if (!this.#node.isAlive(this.#pid)) return;
    const ended = this.#node.waitForExit(this.#pid);
    this.#node.exit(this.#pid, 'shutdown');
    await ended;
  }

  async #run(self: Self): Promise<void> {
    for (;;) {
      let timeout = this.#options.interval;
      try {
        timeout = Math.min(timeout, await this.#poll(self));
      } catch (error) {
        if (self.alive) this.#complain(error);
      }
      if (await self.receive(() => true, { timeout })) this.#isWoken = false;
    }
  }

  /** Reads the log, and then enables alerts. Gives the time until that is due, if it is not yet. */
  async #poll(self: Self): Promise<number> {
    const { session, enableAfter } = this.#options;
    const { alertsEnabled } = await this.#reader.catchUp(self.signal);
    if (alertsEnabled === 0 && self.alive) {
      const now = this.#node.clock.monotonic();
      this.#disabledSince ??= now;
      const left = this.#disabledSince + enableAfter - now;
      if (left > 0) return left;
      await enableAlerts(session);
      // An alert that was withheld since the last read has no trap to tell of it.
      this.wake();
    }
    this.#disabledSince = undefined;
    this.#lastComplaint = undefined;
    return Infinity;
  }

  #complain(error: unknown): void {
    if (this.#options.onError) return this.#options.onError(error);
    const text = `Following an agent's alerts failed: ${messageOf(error)}`;
    if (text !== this.#lastComplaint) this.#node.logger.warn(text);
    this.#lastComplaint = text;
  }
}

/** Follows an agent's alert log, and enables its alerts when they stop. Close it when done. */
export function followAlerts(node: Node, options: FollowAlertsOptions): AlertFollower {
  return new AlertFollower(node, options);
}
