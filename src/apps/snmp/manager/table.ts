import { VaktError } from '../../../runtime/index.js';
import { compareOids, type Oid } from '../codec/oid.js';
import type { Varbind } from '../codec/varbind.js';
import type { MibNode, Value } from '../mib/model.js';
import { decodeIndex, type Row } from '../mib/row-index.js';
import { fromWire, toVarbind } from '../mib/values.js';

/** One row of a walked table. */
export interface WalkedRow {
  readonly index: Oid;
  readonly cells: Map<MibNode, Varbind>;
}

/** The row definition of a table. Fails with `badarg` for any other object. */
export function entryOf(table: MibNode): MibNode {
  const entry = table.kind === 'row' ? table : table.children[0];
  if (entry?.kind === 'row') return entry;
  throw new VaktError('badarg', `${table.name} is not a table.`);
}

/** Gathers the walk of a table into rows, in the order of their indexes. */
export async function gatherRows(
  entry: MibNode,
  walk: AsyncIterable<Varbind>,
): Promise<WalkedRow[]> {
  const columns = new Map(entry.children.map((column) => [column.oid.at(-1), column]));
  const rows = new Map<string, WalkedRow>();
  for await (const varbind of walk) {
    const column = columns.get(varbind.oid[entry.oid.length]);
    // The agent may have a newer module, with more columns.
    if (!column) continue;
    const index = varbind.oid.slice(column.oid.length);
    const row = rows.get(index.join()) ?? { index, cells: new Map() };
    rows.set(index.join(), row);
    row.cells.set(column, varbind);
  }
  return [...rows.values()].sort((a, b) => compareOids(a.index, b.index));
}

/** A walked row as a program sees it, with its index columns. */
export function rowValues(entry: MibNode, { index, cells }: WalkedRow): Row {
  const row: Record<string, Value | undefined> = { ...decodeIndex(entry.index ?? [], index) };
  for (const [{ name, syntax }, varbind] of cells) row[name] = syntax && fromWire(syntax, varbind);
  return row;
}

/** A walked row as varbinds by column name. Those of its index columns are made from its index. */
export function rowVarbinds(entry: MibNode, { index, cells }: WalkedRow): Record<string, Varbind> {
  const parts = entry.index ?? [];
  const key = decodeIndex(parts, index);
  const row: Record<string, Varbind> = {};
  if (!key)
    row.index = { oid: entry.oid, type: 'OctetString', value: Buffer.from(index.join('.')) };
  for (const { node } of key ? parts : []) {
    row[node.name] = toVarbind(node, node.oid.concat(index), key?.[node.name]);
  }
  for (const [{ name }, varbind] of cells) row[name] = varbind;
  return row;
}
