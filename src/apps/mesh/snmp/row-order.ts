import sortedBtree from 'sorted-btree';
import type { Key, Table } from '../../../runtime/index.js';
import { compareOids, encodeIndex, type IndexPart, type Oid, type Row } from '../../snmp/index.js';
import type { Context } from './context.js';

const BTree = sortedBtree.default;

/** The keys of some store tables in SNMP's order, which is built at the first walk. */
export class RowOrder<K extends Key> {
  readonly #context: Context;
  readonly #parts: readonly IndexPart[];
  readonly #sources: readonly Table<K, unknown>[];
  readonly #indexOf: (key: K) => Row | undefined;
  #keys: InstanceType<typeof BTree<Oid, K>> | undefined;

  /** `indexOf` gives the index columns of a key, or undefined if SNMP cannot show it. */
  constructor(
    context: Context,
    entry: string,
    sources: readonly Table<K, unknown>[],
    indexOf: (key: K) => Row | undefined,
  ) {
    this.#context = context;
    this.#parts = context.agent.mibs.get(`OTP-MESH-MIB::${entry}`).index ?? [];
    this.#sources = sources;
    this.#indexOf = indexOf;
  }

  /** The keys whose indexes come after `index`, in order. */
  *after(index: Oid): Generator<K> {
    if (!this.#keys) {
      this.#keys = new BTree(undefined, compareOids);
      for (const source of this.#sources) {
        for (const [key] of source.entries()) this.#place(key);
        this.#context.own(source.watch((key) => this.#place(key)));
      }
    }
    const keys = this.#keys;
    for (let pair = keys.nextHigherPair(index); pair; pair = keys.nextHigherPair(pair[0])) {
      yield pair[1];
    }
  }

  #place(key: K): void {
    const columns = this.#indexOf(key);
    if (!columns) return;
    const index = encodeIndex(this.#parts, columns);
    if (this.#sources.some((source) => source.has(key))) this.#keys?.set(index, key);
    else this.#keys?.delete(index);
  }
}
