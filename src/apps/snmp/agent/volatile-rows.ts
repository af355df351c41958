import type { Table } from '../../../runtime/index.js';
import type { Oid } from '../codec/oid.js';
import type { Row } from '../mib/row-index.js';
import type { Binding } from './binding.js';

/** Removes the `volatile` rows that an earlier run left in the store (RFC 2579). */
export class VolatileRows {
  /** The rows that each table has lost. A table is gone through once, however often it is loaded. */
  readonly #lost = new WeakMap<Table<Oid, Row>, readonly Oid[]>();
  readonly #complain: (error: unknown) => void;

  constructor(complain: (error: unknown) => void) {
    this.#complain = complain;
  }

  /** Goes through a stored table, if it is new to this run. Gives the indexes that it lost. */
  sweep({ stored, storage, base }: Binding): readonly Oid[] {
    if (!stored) return [];
    const { store, table } = stored;
    const known = this.#lost.get(table);
    if (known) return known;
    const lost = base ? [...this.sweep(base)] : [];
    if (storage) {
      for (const [index, row] of table.entries()) {
        if (row[storage.name] === 'volatile') lost.push(index);
      }
    }
    this.#lost.set(table, lost);
    if (lost.length === 0) return lost;
    const removal = store.transaction((writes) => {
      for (const index of lost) writes.delete(table, index);
    });
    removal.catch(this.#complain);
    return lost;
  }
}
