import { dataKey, type Store, type Table, type Transaction } from '../../../runtime/index.js';
import {
  type Agent,
  encodeIndex,
  type IndexPart,
  type Oid,
  type Row,
  SnmpError,
  startsWith,
} from '../../snmp/index.js';
import type { Maker } from '../sampling/source.js';

/** The most rows in one table. */
export const MAX_ROWS = 10_000;

/** A row, with the cells of its companion rows, and whose it is. */
export interface Definition<R extends Row = Row> {
  readonly cells: R;
  readonly maker: Maker;
  /** It comes from the configuration, and goes when it is taken out of there. */
  readonly configured?: boolean;
  /** When it is destroyed, in milliseconds since 1970. */
  readonly expires?: number;
}

/** How a table with a RowStatus column, and the tables that go with it, behave. */
export interface TableRules<R extends Row> {
  readonly table: string;
  readonly status: keyof R & string;
  /** The tables with the same index, and when a row has one in them. */
  readonly companions?: Readonly<Record<string, { exists(cells: R): boolean }['exists']>>;
  /** The one column that an active row lets change; `all` if it lets any. */
  readonly changeable?: (keyof R & string) | 'all';
  /** Values for a new row, over the MIB's DEFVALs. */
  readonly defaults?: Partial<R>;
  /** Refuses a row by throwing an `SnmpError`. `written` holds the cells that are being set. */
  check?(cells: R, written: Partial<R>): void;
  /** Cells that a manager sees but the store does not keep. */
  live?(definition: Definition<R>): Row;
  /** The column that holds the seconds until the row is destroyed. */
  readonly lifetime?: keyof R & string;
  /** Removes, in the same transaction, what cannot outlast a row. */
  cascade?(writes: Transaction, index: Oid): void;
}

/** What `Definitions` works with. */
export interface RowContext {
  readonly agent: Agent;
  readonly store: Store;
  now(): number;
}

/**
 * The durable rows of a table. A row and its companions are one record, so that a trigger is never
 * stored, or started, in part.
 */
export class Definitions<R extends Row = Row> {
  readonly rules: TableRules<R>;
  readonly table: Table<Oid, Definition<R>>;
  /** The cells of a row that nothing has been written to. */
  readonly defaults: Partial<R>;
  readonly #context: RowContext;
  readonly #index: readonly IndexPart[];

  constructor(context: RowContext, rules: TableRules<R>) {
    const names = [rules.table, ...Object.keys(rules.companions ?? {})];
    const entries = names.flatMap((name) => context.agent.mibs.get(name).children);
    const columns = entries.flatMap(({ children }) => children);
    const defvals = columns.filter(({ defval }) => defval !== undefined);
    this.rules = rules;
    this.table = context.store.table(`disman.${rules.table}`);
    this.defaults = {
      ...Object.fromEntries(defvals.map(({ name, defval }) => [name, defval])),
      ...rules.defaults,
    } as Partial<R>;
    this.#context = context;
    this.#index = entries[0]?.index ?? [];
  }

  indexOf(key: Partial<R>): Oid {
    return encodeIndex(this.#index, key);
  }

  isActive(definition: Definition<R> | undefined): boolean {
    return definition?.cells[this.rules.status] === 'active';
  }

  /** The row with these index columns, if it is active. */
  active(key: Partial<R>): Definition<R> | undefined {
    const definition = this.table.get(this.indexOf(key));
    return this.isActive(definition) ? definition : undefined;
  }

  /** The rows whose indexes start with `prefix`, in order. */
  under(prefix: Oid): [Oid, Definition<R>][] {
    const found: [Oid, Definition<R>][] = [];
    for (const entry of this.table.entries(prefix)) {
      if (!startsWith(entry[0], prefix)) break;
      found.push(entry);
    }
    return found;
  }

  /** A row as a manager sees it. */
  shown(definition: Definition<R>): Row {
    return { ...definition.cells, ...this.rules.live?.(definition) };
  }

  /** When a row ends, if these cells are written to it now. */
  expiry(written: Partial<R>): number | undefined {
    const seconds = this.rules.lifetime && (written[this.rules.lifetime] as number | undefined);
    return typeof seconds === 'number' ? this.#context.now() + seconds * 1000 : undefined;
  }

  /** Refuses to let the table grow past its limit. */
  checkRoom(added: number): void {
    if (this.table.size + added <= MAX_ROWS) return;
    throw new SnmpError('resourceUnavailable', `${this.rules.table} is full: ${MAX_ROWS} rows.`);
  }

  /** Stores a row, or removes it. A row that is as it was is left alone. */
  write(writes: Transaction, index: Oid, definition: Definition<R> | undefined): void {
    if (dataKey(definition) === dataKey(this.table.get(index))) return;
    if (definition) {
      writes.put(this.table, index, definition);
      return;
    }
    writes.delete(this.table, index);
    this.rules.cascade?.(writes, index);
  }

  /** Stores an active row of the program's, in place of any with its index. */
  define(writes: Transaction, given: Partial<R>, configured = false): void {
    const written = Object.entries(given).filter(([, value]) => value !== undefined);
    const own = { ...Object.fromEntries(written), [this.rules.status]: 'active' };
    const cells = { ...this.defaults, ...own } as R;
    const index = this.indexOf(cells);
    const old = this.table.get(index)?.cells;
    // What was accepted once stays so, even if a manager has since tightened a limit.
    const isNew = ([name, value]: [string, unknown]): boolean => value !== old?.[name];
    const fresh = Object.fromEntries(Object.entries(cells).filter(isNew)) as Partial<R>;
    this.rules.check?.(cells, fresh);
    this.checkRoom(this.table.has(index) ? 0 : 1);
    this.write(writes, index, { cells, maker: undefined, configured, expires: this.expiry(cells) });
  }

  /** Removes the row with these index columns. False if there is none. */
  remove(writes: Transaction, key: Partial<R>): boolean {
    const index = this.indexOf(key);
    const existed = this.table.has(index);
    this.write(writes, index, undefined);
    return existed;
  }

  /** Removes the rows whose indexes start with `prefix`. False if there are none. */
  removeUnder(writes: Transaction, prefix: Oid): boolean {
    const found = this.under(prefix);
    for (const [index] of found) this.write(writes, index, undefined);
    return found.length > 0;
  }

  /** Makes these the rows that come from the configuration. */
  configure(writes: Transaction, rows: readonly Partial<R>[]): void {
    const kept = new Set(rows.map((row) => this.indexOf(row).join('.')));
    if (kept.size < rows.length) {
      throw new SnmpError('inconsistentName', `Two rows of ${this.rules.table} have one index.`);
    }
    for (const [index, { configured }] of this.under([])) {
      if (configured && !kept.has(index.join('.'))) this.write(writes, index, undefined);
    }
    for (const row of rows) this.define(writes, row, true);
  }
}
