import { hasCode, type MaybeAsync } from '../../runtime/index.js';
import type { Notification, Session } from '../snmp/index.js';
import { decodeAlert, type LoggedAlert } from './alert-data.js';
import { idDistance, MAX_ALERT_ID, previousId } from './alert-id.js';
import { type LogPage, readPage, removeAlerts } from './log-page.js';

/** How far a manager has read an agent's log. It is data: store it to go on after a restart. */
export interface AlertPosition {
  /** The log's identity, if the agent tells it. */
  readonly log: number | undefined;
  readonly id: number;
}

/** What a manager does with a log. */
export interface LogReaderOptions {
  readonly session: Session;
  /** Gets each alert once, in order. If it throws, it gets the same alert at the next poll. */
  onAlert(alert: LoggedAlert, position: AlertPosition): MaybeAsync<unknown>;
  /** Hears that up to `count` alerts were overwritten before they were read, or were unreadable. */
  onLost?(count: number): void;
  /** Hears of each poll or removal that fails. By default they are logged. */
  onError?(error: unknown): void;
  /** Where to go on from. By default the log is read from its oldest alert. */
  readonly position?: AlertPosition;
  /** Removes each alert from this manager's view of the log, once `onAlert` has had it. */
  readonly remove?: boolean;
}

function readable(data: Buffer): Notification | undefined {
  try {
    return decodeAlert(data);
  } catch {
    return undefined;
  }
}

/** Reads an agent's log from where it last stopped. */
export class LogReader {
  position: AlertPosition | undefined;
  readonly #options: LogReaderOptions;
  #toRemove: number[] = [];

  constructor(options: LogReaderOptions) {
    this.#options = options;
    this.position = options.position;
  }

  /** Hands over all that is new, or stops when `signal` aborts. Gives the last page read. */
  async catchUp(signal: AbortSignal): Promise<LogPage> {
    const { session } = this.#options;
    for (;;) {
      await this.#removeRead();
      const after = (this.position?.id ?? 0) % MAX_ALERT_ID;
      const page = await readPage(session, after);
      if (signal.aborted) return page;
      if (this.#realign(page) || (await this.#deliver(page, signal))) continue;
      // The ids may have wrapped behind alerts that this manager cannot see.
      if (after < MAX_ALERT_ID / 2) return page;
      const wrapped = await readPage(session, 0);
      if (!this.#realign(wrapped) && !(await this.#deliver(wrapped, signal))) return wrapped;
    }
  }

  /** Moves the position if it is not in this log. True if the page must then be read again. */
  #realign({ identity: log, oldestId, rows }: LogPage): boolean {
    const { position } = this;
    if (!position) {
      this.position = { log, id: previousId(oldestId || rows[0]?.id || 1) };
      return true;
    }
    if (position.log !== log) {
      this.position = { log, id: previousId(1) };
      this.#toRemove = [];
      return true;
    }
    const lost = oldestId ? idDistance(position.id, previousId(oldestId)) : 0;
    if (!oldestId || lost <= 0) return false;
    this.position = { log, id: previousId(oldestId) };
    this.#options.onLost?.(lost);
    return true;
  }

  /** True if the page had anything new. */
  async #deliver({ identity: log, rows }: LogPage, signal: AbortSignal): Promise<boolean> {
    const before = this.position;
    for (const { id, data } of rows) {
      if (signal.aborted || idDistance(this.position?.id ?? 0, id) <= 0) break;
      const notification = readable(data);
      if (notification) await this.#options.onAlert({ id, ...notification }, { log, id });
      else this.#options.onLost?.(1);
      this.position = { log, id };
      if (this.#options.remove) this.#toRemove.push(id);
    }
    return this.position !== before && !signal.aborted;
  }

  async #removeRead(): Promise<void> {
    if (this.#toRemove.length === 0) return;
    try {
      await removeAlerts(this.#options.session, this.#toRemove);
      this.#toRemove = [];
    } catch (error) {
      // Silence is worth another try. A refusal is not, and must not hold up the reading.
      if (hasCode(error, 'timeout')) throw error;
      this.#toRemove = [];
      this.#options.onError?.(error);
    }
  }
}
