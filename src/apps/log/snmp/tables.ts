import type { Store, Table } from '../../../runtime/index.js';
import type { Oid } from '../../snmp/index.js';
import type { LogState } from '../messages.js';
import type { ManagedLog } from './types.js';

/** How many closed local logs keep their index, at least. */
const MAX_REMEMBERED = 2000;

/** A row of logTable. One that is not ready lacks its name or its type. */
export interface LogRow {
  logIndex: number;
  logName: string;
  logType: Oid;
  logAdminStatus: LogState;
  logOperStatus?: LogState;
  logMaxSize: number;
  logNumberOfRecords?: number;
  logMinWrapTime: number;
  logWrapPercentage: number;
  logOwner: string;
  logRowStatus: 'active' | 'notInService' | 'notReady';
}

/** A manager's row in the program's terms. */
export function managedLog(row: LogRow): ManagedLog {
  return {
    logIndex: row.logIndex,
    name: row.logName,
    maxSize: row.logMaxSize,
    wrapPercentage: row.logWrapPercentage,
    wrapTime: row.logMinWrapTime * 3600,
    owner: row.logOwner,
  };
}

/** Which log has which logIndex. A log keeps its index past a restart. */
export class LogIndexes {
  /** The rows that managers have made. */
  readonly managed: Table<number, LogRow>;
  readonly #local: Table<string, number>;
  readonly #store: Store;

  constructor(store: Store) {
    this.managed = store.table('log.snmp.managed');
    this.#local = store.table('log.snmp.local');
    this.#store = store;
  }

  /** The managers' logs that exist. */
  active(): LogRow[] {
    return this.managed.values().filter((row) => row.logRowStatus === 'active');
  }

  /** The index of a log. A local one that has none is given the lowest that is free. */
  indexOf(name: string): number {
    const known =
      this.active().find((row) => row.logName === name)?.logIndex ?? this.#local.get(name);
    if (known !== undefined) return known;
    const taken = new Set(this.#local.values());
    let index = 1;
    while (taken.has(index) || this.managed.has(index)) index++;
    // If this is not stored, the log is numbered again at the next read.
    this.#store.transaction((writes) => writes.put(this.#local, name, index)).catch(() => {});
    return index;
  }

  /** Frees the indexes of the logs that are closed, once they are many. */
  forgetAllBut(open: readonly { name: string }[]): void {
    if (this.#local.size <= MAX_REMEMBERED + open.length) return;
    const names = new Set(open.map(({ name }) => name));
    const closed = [...this.#local.entries()].filter(([name]) => !names.has(name));
    this.#store
      .transaction((writes) => {
        for (const [name] of closed) writes.delete(this.#local, name);
      })
      .catch(() => {});
  }

  /** Stores a manager's row. A closed local log that had its index will get another. */
  put(row: LogRow): Promise<void> {
    return this.#store.transaction((writes) => {
      const ousted = [...this.#local.entries()].find(([, index]) => index === row.logIndex);
      if (ousted) writes.delete(this.#local, ousted[0]);
      writes.put(this.managed, row.logIndex, row);
    });
  }

  delete(logIndex: number): Promise<void> {
    return this.#store.transaction((writes) => writes.delete(this.managed, logIndex));
  }
}
