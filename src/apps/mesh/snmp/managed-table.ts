import { type Key, messageOf, type Table } from '../../../runtime/index.js';
import { type Change, type Oid, type RequestInfo, type Row, SnmpError } from '../../snmp/index.js';
import type { Context } from './context.js';
import { RowOrder } from './row-order.js';

/** The most rows that a table may have beyond its active ones. */
const MAX_DRAFTS = 10_000;

/** A table whose active rows are MESH's own records, and whose other rows are only drafts. */
export interface ManagedTable<K extends Key, V> {
  /** `type` stands for typeTable, typeEntry and typeStatus. */
  readonly stem: string;
  readonly records: Table<K, V>;
  readonly defaults: Row;
  readonly optional?: readonly string[];
  keyOf(index: Row): K;
  indexOf(key: K): Row | undefined;
  /** The cells of a record. `written` is the row as a manager last wrote it. */
  cells(record: V, written: Row | undefined): Row;
  /** Refuses values that are wrong whatever the row's state. */
  checkValues(change: Change): void;
  /** Refuses a row that cannot become or stay active. `old` is the row that was active. */
  checkActive(row: Row, old: Row | undefined, request: RequestInfo): unknown;
  create(row: Row): Promise<unknown>;
  update(row: Row, changed: (column: string) => boolean): Promise<unknown>;
  /** Called when a manager sets an active row active: brings back a record that has failed. */
  revive?(record: V): unknown;
  remove(row: Row, changed: (column: string) => boolean): Promise<unknown>;
  /** Whether a change to an active row deletes records that no undo could bring back. */
  isFinal(row: Row | undefined): boolean;
}

/** The row that an earlier part of the same Set makes active in another table. */
export function activatedBy({ changes }: RequestInfo, stem: string, key: Row): Row | undefined {
  const isMatch = ({ object, row }: Change): boolean =>
    object === `${stem}Table` &&
    row?.[`${stem}Status`] === 'active' &&
    Object.entries(key).every(([column, value]) => row[column] === value);
  return changes.find(isMatch)?.row;
}

/** Serves a table in which managers create and destroy MESH's records. */
export function serveManagedTable<K extends Key, V>(
  context: Context,
  table: ManagedTable<K, V>,
): void {
  const { agent, store, own } = context;
  const { stem, records, defaults, optional } = table;
  const status = `${stem}Status`;
  const written = store.table<K, Row>(`mesh.snmp.${stem}`);
  const order = new RowOrder(context, `${stem}Entry`, [records, written], table.indexOf);
  const ifActive = (row: Row | undefined): Row | undefined =>
    row?.[status] === 'active' ? row : undefined;

  const rowAt = (key: K): Row | undefined => {
    const record = records.get(key);
    const draft = written.get(key);
    // An active row without a record is left over from one that a program has just deleted.
    if (record === undefined) return ifActive(draft) ? undefined : draft;
    return { ...table.indexOf(key), ...table.cells(record, draft), [status]: 'active' };
  };

  const next = (after: Oid): Row | undefined => {
    for (const key of order.after(after)) {
      const row = rowAt(key);
      if (row) return row;
    }
    return undefined;
  };

  const apply = async ({ key: index, old, row, values }: Change): Promise<void> => {
    const [before, after] = [ifActive(old), ifActive(row)];
    const wanted: Row = row ?? { ...old, ...values };
    const changed = (column: string): boolean => wanted[column] !== old?.[column];
    const key = table.keyOf(index);
    const record = records.get(key);
    if (record && values[status] === 'active') await table.revive?.(record);
    if (after && before) await table.update(after, changed);
    else if (after) await table.create(after);
    else if (before) await table.remove(wanted, changed);
    await store.transaction((writes) =>
      row ? void writes.put(written, key, row) : writes.delete(written, key),
    );
  };

  own(
    records.watch((key, record) => {
      if (record !== undefined || !written.has(key)) return;
      // This is heard inside MESH's own transaction, so the write comes just after it.
      queueMicrotask(() => {
        if (records.has(key) || !ifActive(written.get(key))) return;
        store.transaction((writes) => writes.delete(written, key)).catch(() => {});
      });
    }),
  );
  own(
    agent.instrumentTable(`OTP-MESH-MIB::${stem}Table`, {
      defaults,
      optional,
      get: (index) => rowAt(table.keyOf(index)),
      next,
      async isSetOk(change, request) {
        table.checkValues(change);
        const row = ifActive(change.row);
        if (row) await table.checkActive(row, ifActive(change.old), request);
        else if (change.action === 'create' && written.size >= records.size + MAX_DRAFTS) {
          throw new SnmpError('resourceUnavailable');
        }
      },
      set: (change) =>
        apply(change).catch((error) => {
          context.warn(`A Set in ${stem}Table failed: ${messageOf(error)}`);
          throw new SnmpError('commitFailed');
        }),
      async undo(change) {
        const { old, row } = change;
        if (ifActive(old) && table.isFinal(ifActive(row))) throw new SnmpError('undoFailed');
        await apply({ ...change, old: row, row: old, values: {} });
      },
    }),
  );
}
