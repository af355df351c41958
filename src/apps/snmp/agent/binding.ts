import type { Store, Table } from '../../../runtime/index.js';
import type { Oid } from '../codec/oid.js';
import type { IndexPart, MibNode, Value } from '../mib/model.js';
import { decodeIndex, type Row } from '../mib/row-index.js';
import type {
  Change,
  RequestInfo,
  ScalarInstrumentation,
  TableInstrumentation,
} from './instrumentation.js';
import {
  augmentingSource,
  type RowSource,
  SCALAR_INDEX,
  StoredSource,
  scalarSource,
  sourceOf,
} from './row-sources.js';
import { isRowStatus } from './row-status.js';

/** Whether a manager can write an object. */
export function isWritable({ access }: MibNode): boolean {
  return access === 'read-write' || access === 'read-create' || access === 'write-only';
}

/** A scalar's Set callbacks, as those of a table with one cell. */
function asTable({ name }: MibNode, code: ScalarInstrumentation): TableInstrumentation {
  type Phase = (value: Value, request: RequestInfo) => unknown;
  const on = (side: 'row' | 'old', phase: Phase | undefined): TableInstrumentation['set'] =>
    phase &&
    ((change: Change, request) => phase.call(code, change[side]?.[name] as Value, request));
  return {
    isSetOk: on('row', code.isSetOk),
    set: on('row', code.set),
    undo: code.undo && on('old', code.undo),
  };
}

/** A table or scalar that the agent serves, tied to where its values come from and go. */
export class Binding {
  readonly node: MibNode;
  /** A table's columns, or the scalar itself. */
  readonly columns: readonly MibNode[];
  /** Undefined for a scalar. */
  readonly index: readonly IndexPart[] | undefined;
  /** The RowStatus column. */
  readonly status: MibNode | undefined;
  /** The StorageType column. */
  readonly storage: MibNode | undefined;
  /** The binding of the table that this one augments. */
  base: Binding | undefined;
  source!: RowSource;
  code!: TableInstrumentation;
  defaults!: Row;
  /** Where the rows are kept, unless the instrumentation has them. */
  stored: { store: Store; table: Table<Oid, Row> } | undefined;
  readonly #store: Store;

  constructor(node: MibNode, store: Store) {
    const [row] = node.children;
    this.node = node;
    this.columns = row?.children ?? [node];
    this.index = row?.index;
    this.status = row?.children.find(isRowStatus);
    this.storage = row?.children.find(({ syntax }) => syntax?.conventions.includes('StorageType'));
    this.#store = store;
    this.bind({});
  }

  /** The columns that a row needs before it can be active. */
  get required(): MibNode[] {
    const needed = (column: MibNode): boolean =>
      isWritable(column) && column !== this.status && !this.code.optional?.includes(column.name);
    return this.columns.filter(needed);
  }

  /** Whether the rows come and go with another table's. With a status column they do not. */
  get augments(): boolean {
    return this.node.children[0]?.augments !== undefined && this.status === undefined;
  }

  /** Whether a Set of any column makes a row, which is how a table with no status column grows. */
  get growsBySet(): boolean {
    const creates = ({ access, smi }: MibNode): boolean => access === 'read-create' || smi === 1;
    return this.code.creatable ?? (this.stored !== undefined && this.columns.some(creates));
  }

  /** The row that nothing has been written to. */
  blankRow(index: Oid): Row {
    return { ...this.defaults, ...(this.index && decodeIndex(this.index, index)) };
  }

  /** Puts instrumentation in place of what was there. */
  bind(code: ScalarInstrumentation | TableInstrumentation): void {
    const { node, index } = this;
    const store = code.store ?? this.#store;
    const table = store.table<Oid, Row>(`snmp.${node.module}.${node.name}`);
    const defvals = this.columns.filter(({ defval }) => defval !== undefined);
    this.source?.close?.();
    this.code = index
      ? (code as TableInstrumentation)
      : asTable(node, code as ScalarInstrumentation);
    this.defaults = {
      ...Object.fromEntries(defvals.map(({ name, defval }) => [name, defval])),
      ...this.code.defaults,
    };
    const get = (code as ScalarInstrumentation).get?.bind(code);
    const own = index ? sourceOf(index, this.code) : get && scalarSource(node, get);
    this.stored = own ? undefined : { store, table };
    this.source = own ?? this.#storedSource(table);
  }

  #storedSource(table: Table<Oid, Row>): RowSource {
    const { node, defaults } = this;
    if (!this.index)
      return scalarSource(node, () => (table.get(SCALAR_INDEX) ?? defaults)[node.name]);
    if (!this.augments) return new StoredSource(table);
    return augmentingSource(
      () => this.base?.source,
      (index) => table.get(index) ?? this.blankRow(index),
    );
  }
}
