import { copyData, VaktError } from '../../runtime/index.js';
import {
  checkedValue,
  encodeIndex,
  type IndexPart,
  type MibNode,
  type Oid,
  type Row,
} from '../snmp/index.js';
import type { Entries } from './entries.js';

/** A node's part of a table in the hierarchy. It writes its own rows, and reads all below it. */
export class MirroredTable<R = Row> {
  readonly #name: string;
  readonly #owner: string;
  readonly #entries: Entries;
  readonly #index: readonly IndexPart[];
  readonly #columns: Map<string, MibNode>;
  readonly #defaults: Row;

  constructor(table: MibNode, owner: string, entries: Entries) {
    const { index = [], children: columns } = table.children[0] as MibNode;
    const isStatus = ({ syntax }: MibNode): boolean =>
      syntax?.conventions.includes('RowStatus') === true;
    this.#name = table.name;
    this.#owner = owner;
    this.#entries = entries;
    this.#index = index;
    this.#columns = new Map(
      [...columns, ...index.map(({ node }) => node)].map((node) => [node.name, node]),
    );
    const defaults = columns.map((node) => [node.name, isStatus(node) ? 'active' : node.defval]);
    this.#defaults = Object.fromEntries(defaults.filter(([, value]) => value !== undefined));
  }

  /** The row with these index columns, whichever node owns it. */
  get(key: Partial<R>): R | undefined {
    return this.#entries.shown(this.#name, this.#indexOf(key))?.row as R | undefined;
  }

  /** The rows of this node and all below it, in the order of a walk. */
  rows(): R[] {
    return this.#entries.shownIn(this.#name).map(({ row }) => row as R);
  }

  /** Adds a row that this node owns, with the MIB's defaults, or replaces it. */
  insert(row: Partial<R>): void {
    this.#write(row, { ...this.#defaults, ...this.#checked(row) });
  }

  /** Changes some cells of a row that this node owns. Fails with `no_such_row`. */
  update(cells: Partial<R>): void {
    this.#write(cells, { ...this.#own(cells), ...this.#checked(cells) });
  }

  /** Adds to some cells of a row that this node owns. Counters wrap. */
  accumulate(key: Partial<R>, amounts: { [Column in keyof R]?: number | bigint }): void {
    const old = this.#own(key);
    const sums = Object.entries(amounts).map(([name, amount]) => [
      name,
      BigInt((old[name] ?? 0) as number) + BigInt(amount as number),
    ]) as [string, bigint][];
    const isWide = (name: string): boolean => this.#columns.get(name)?.syntax?.base === 'Counter64';
    this.update({
      ...key,
      ...Object.fromEntries(sums.map(([name, sum]) => [name, isWide(name) ? sum : Number(sum)])),
    });
  }

  /** Removes a row that this node owns, if it is there. */
  delete(key: Partial<R>): void {
    this.#write(key, undefined);
  }

  #indexOf(key: Partial<R>): Oid {
    return encodeIndex(this.#index, key as Row);
  }

  #own(key: Partial<R>): Row {
    const index = this.#indexOf(key);
    const { row } = this.#entries.current({ table: this.#name, index, owner: this.#owner });
    if (row) return row;
    throw new VaktError(
      'no_such_row',
      `${this.#owner} owns no row ${index.join('.')} in ${this.#name}.`,
    );
  }

  #checked(cells: Partial<R>): Row {
    const checked = Object.entries(cells).map(([name, value]) => {
      const column = this.#columns.get(name);
      if (!column) throw new VaktError('no_such_column', `${this.#name} has no column ${name}.`);
      return [name, value === undefined ? undefined : checkedValue(column, value)];
    });
    return Object.fromEntries(checked);
  }

  #write(key: Partial<R>, row: Row | undefined): void {
    const entry = { table: this.#name, index: this.#indexOf(key), owner: this.#owner, row };
    this.#entries.apply(copyData(entry), undefined);
  }
}
