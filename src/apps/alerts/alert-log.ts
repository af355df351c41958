import { randomInt } from 'node:crypto';
import type { MaybeAsync, Store, Table, Transaction } from '../../runtime/index.js';
import { idOf, MAX_ALERT_ID } from './alert-id.js';

/** An alert in the log. */
export interface LogEntry {
  readonly data: Buffer;
  /** The managers that have taken it out of their view. */
  readonly removedBy?: readonly string[];
}

/** An entry and its alertId. */
export type Numbered = readonly [id: number, entry: LogEntry];

/** The latest alerts, kept in the store under serial numbers that have no gaps. */
export class AlertLog {
  readonly #store: Store;
  readonly #entries: Table<number, LogEntry>;
  readonly #facts: Table<'identity', number>;
  readonly capacity: number;
  /** Tells this log from an earlier one that used the same ids. */
  readonly identity: number;
  /** The serial number of the last entry that is known to be on disk. */
  #durable: number;

  constructor(store: Store, capacity: number) {
    this.#store = store;
    this.#entries = store.table('alerts.log');
    this.#facts = store.table('alerts.facts');
    this.capacity = capacity;
    const stored = this.#entries.size > 0 ? this.#facts.get('identity') : undefined;
    this.identity = stored ?? randomInt(MAX_ALERT_ID);
    this.#durable = this.#last;
  }

  /** The id of the oldest entry, or 0. */
  get oldestId(): number {
    return this.#entries.size > 0 ? idOf(this.#first) : 0;
  }

  /** Stores the identity, and fits the log to a capacity that may have shrunk. */
  open(): Promise<void> {
    return this.#store.transaction((writes) => {
      writes.put(this.#facts, 'identity', this.identity);
      this.#trim(writes);
    });
  }

  /** Adds an alert, in place of the oldest if the log is full. */
  async append(data: Buffer): Promise<void> {
    this.#durable = await this.#store.transaction((writes) => {
      const serial = this.#last + 1;
      writes.put(this.#entries, serial, { data });
      this.#trim(writes);
      return serial;
    });
  }

  /**
   * Gives a row once its entry is on the disk. An id that a manager had seen before a
   * crash would otherwise go to another alert, which that manager would skip.
   */
  whenDurable<R extends { alertId: number }>(row: R | undefined): MaybeAsync<R | undefined> {
    if (!row || this.#serialOf(row.alertId) <= this.#durable) return row;
    return this.#store.transaction(() => row).catch(() => undefined);
  }

  get(id: number): LogEntry | undefined {
    return this.#entries.get(this.#serialOf(id));
  }

  /** The entries with ids above `id`, lowest first. After a wrap the newest come first. */
  *after(id: number): Generator<Numbered> {
    const [first, last] = [this.#first, this.#last];
    const beforeWrap = last - idOf(last);
    const runs = [
      { offset: beforeWrap, end: last },
      { offset: beforeWrap - MAX_ALERT_ID, end: beforeWrap },
    ];
    for (const { offset, end } of runs) {
      for (let serial = Math.max(first, offset + id + 1); serial <= end; serial++) {
        yield [serial - offset, this.#entries.get(serial) as LogEntry];
      }
    }
  }

  /** Every entry, oldest first. */
  all(): Numbered[] {
    return Array.from(this.#entries.entries(), ([serial, entry]) => [idOf(serial), entry]);
  }

  /** Takes entries out of one manager's view, or puts them back. */
  mark(ids: readonly number[], manager: string, removed: boolean): Promise<void> {
    return this.#store.transaction((writes) => {
      for (const id of ids) {
        const entry = this.get(id);
        if (!entry) continue;
        const others = entry.removedBy?.filter((name) => name !== manager) ?? [];
        const removedBy = removed ? [...others, manager] : others;
        writes.put(this.#entries, this.#serialOf(id), { ...entry, removedBy });
      }
    });
  }

  get #first(): number {
    return this.#entries.next()?.[0] ?? 1;
  }

  get #last(): number {
    return this.#entries.last()?.[0] ?? 0;
  }

  #serialOf(id: number): number {
    const last = this.#last;
    return last - ((idOf(last) - id + MAX_ALERT_ID) % MAX_ALERT_ID);
  }

  #trim(writes: Transaction): void {
    while (this.#entries.size > this.capacity) writes.delete(this.#entries, this.#first);
  }
}
