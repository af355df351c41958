import sortedBtree from 'sorted-btree';
import type { Pid } from '../../runtime/index.js';
import { compareOids, type Oid } from '../snmp/index.js';
import { type Entry, MEMBERS } from './messages.js';

const BTree = sortedBtree.default;

/** An entry, and the child that it came through. The node's own have none. */
export interface Held {
  readonly entry: Entry;
  readonly via: Pid | undefined;
}

/** Identifies an entry among all others. */
export function entryKey({ table, index, owner }: Entry): string {
  return `${table} ${index.join('.')} ${owner}`;
}

/** The rows of a node and of all below it. */
export class Entries {
  /** Hears each change. */
  listener: (entry: Entry) => void = () => {};
  readonly #all = new Map<string, Held>();
  /** By table and index. Nodes may clash on an index: the first of the list is the one shown. */
  readonly #tables = new Map<string, InstanceType<typeof BTree<Oid, Held[]>>>();

  all(): IterableIterator<Held> {
    return this.#all.values();
  }

  /** An entry as it is now, which may be gone. */
  current(entry: Entry): Entry {
    const { table, index, owner } = entry;
    return this.#all.get(entryKey(entry))?.entry ?? { table, index, owner };
  }

  shown(table: string, index: Oid): Entry | undefined {
    return this.#tables.get(table)?.get(index)?.[0]?.entry;
  }

  shownAfter(table: string, index: Oid): Entry | undefined {
    return this.#tables.get(table)?.nextHigherPair(index)?.[1][0]?.entry;
  }

  shownIn(table: string): Entry[] {
    return (this.#tables.get(table)?.valuesArray() ?? []).map(([first]) => (first as Held).entry);
  }

  /** The child through which a node is reached. */
  wayTo(owner: string): Pid | undefined {
    return this.#all.get(entryKey({ table: MEMBERS, index: [], owner }))?.via;
  }

  /** The names of this node and of all below it. */
  members(): string[] {
    return (this.#tables.get(MEMBERS)?.get([]) ?? []).map(({ entry }) => entry.owner);
  }

  apply(entry: Entry, via: Pid | undefined): void {
    const key = entryKey(entry);
    const old = this.#all.get(key);
    // A node that has moved to another parent is not taken away by word from the first.
    if (!entry.row && (!old || old.via?.node !== via?.node)) return;
    const rows = this.#tables.get(entry.table) ?? new BTree<Oid, Held[]>(undefined, compareOids);
    this.#tables.set(entry.table, rows);
    const rivals = (rows.get(entry.index) ?? []).filter((other) => other !== old);
    if (entry.row) {
      const held = { entry, via };
      this.#all.set(key, held);
      rivals.push(held);
    } else this.#all.delete(key);
    if (rivals.length > 0) rows.set(entry.index, rivals.sort(byPrecedence));
    else rows.delete(entry.index);
    this.listener(entry);
  }

  /** Removes what came through a child, or with no name through any. */
  drop(child?: string): void {
    for (const { entry, via } of [...this.#all.values()]) {
      if (via && (child ?? via.node) === via.node) this.apply({ ...entry, row: undefined }, via);
    }
  }
}

function byPrecedence(a: Held, b: Held): number {
  if (!a.via || !b.via) return a.via ? 1 : -1;
  return a.entry.owner < b.entry.owner ? -1 : 1;
}
