import { decode, encode } from '../codec/codec.js';
import { copyData } from '../codec/data.js';
import { describe } from '../describe.js';
import { messageOf, VaktError } from '../errors.js';
import type { Backend } from './backend.js';
import { type Key, MemoryTable, type Table } from './table.js';

/** The writes of a transaction. Each shows in its table at once. */
export interface Transaction {
  /** Stores a frozen copy of `value`, and returns that copy. */
  put<K extends Key, V>(table: Table<K, V>, key: K, value: V): V;
  delete<K extends Key>(table: Table<K, unknown>, key: K): void;
}

interface Change {
  readonly table: MemoryTable;
  readonly key: Key;
  readonly old: unknown;
}

/** Transactions that go to the back end together. */
class Batch implements Transaction {
  readonly changes: Change[] = [];
  readonly durable: Promise<void>;
  resolve: () => void = () => {};
  reject: (error: unknown) => void = () => {};

  constructor() {
    this.durable = new Promise((resolve, reject) => {
      this.resolve = resolve;
      this.reject = reject;
    });
    this.durable.catch(() => {});
  }

  put<K extends Key, V>(table: Table<K, V>, key: K, value: V): V {
    if (value === undefined) throw new VaktError('bad_data', 'A row cannot be undefined.');
    const copy = copyData(value);
    this.#write(table as Table<Key, unknown>, key, copy);
    return copy;
  }

  delete<K extends Key>(table: Table<K, unknown>, key: K): void {
    this.#write(table as Table<Key, unknown>, key, undefined);
  }

  /** Takes back the changes from number `from` on, newest first. */
  undo(from: number): void {
    for (const { table, key, old } of this.changes.splice(from).reverse()) table.write(key, old);
  }

  #write(target: Table<Key, unknown>, given: Key, value: unknown): void {
    if (!(Array.isArray(given) ? given.every(isKeyPart) : isKeyPart(given))) {
      const text = `${describe(given)} is no key: use a string, a finite number or a list of them.`;
      throw new VaktError('bad_data', text);
    }
    const table = target as MemoryTable;
    const key = copyData(given);
    this.changes.push({ table, key, old: table.write(key, value) });
  }
}

function isKeyPart(part: unknown): boolean {
  return typeof part === 'string' || Number.isFinite(part);
}

function fullKey({ table, key }: Change): string {
  return `${table.name}/${JSON.stringify(key)}`;
}

/** Named, ordered tables in memory, written to a back end in group commits. */
export class Store {
  readonly #backend: Backend | undefined;
  readonly #tables = new Map<string, MemoryTable>();
  #open: Batch | undefined;
  #writing: Batch | undefined;
  /** Rows of a failed write, which may have landed. The next write puts them right. */
  #doubtful = new Map<string, Change>();
  #closing: Promise<void> | undefined;

  /** Without a back end the store lives in memory alone. */
  constructor(backend?: Backend) {
    this.#backend = backend;
  }

  /** Opens a store with all that `backend` holds. */
  static async open(backend: Backend): Promise<Store> {
    const store = new Store(backend);
    try {
      for await (const [name, bytes] of backend.load()) {
        const split = name.indexOf('/');
        const table = store.table(name.slice(0, split)) as MemoryTable;
        table.write(JSON.parse(name.slice(split + 1)), copyData(decode(bytes)));
      }
    } catch (error) {
      await backend.close();
      throw error;
    }
    return store;
  }

  /** The table of this name, made empty if there is none. A name has no `/`. */
  table<K extends Key, V>(name: string): Table<K, V> {
    if (name.includes('/')) throw new VaktError('badarg', `A table name has no "/": ${name}`);
    if (!this.#tables.has(name)) this.#tables.set(name, new MemoryTable(name));
    return this.#tables.get(name) as unknown as Table<K, V>;
  }

  /** The names of the tables that have rows. */
  tableNames(): string[] {
    return [...this.#tables.values()].filter(({ size }) => size > 0).map(({ name }) => name);
  }

  /**
   * Runs `body` now, and resolves to its result once its writes, and all earlier ones, are
   * durable. If it throws, or the write fails (`aborted`), the tables are as they were.
   * Transactions settle in the order in which they were made.
   */
  transaction<T>(body: (writes: Transaction) => T): Promise<T> {
    if (this.#closing) return Promise.reject(new VaktError('aborted', 'The store is closed.'));
    const batch = this.#open ?? this.#begin();
    const before = batch.changes.length;
    try {
      const result = body(batch);
      return batch.durable.then(() => result);
    } catch (error) {
      batch.undo(before);
      return Promise.reject(error);
    }
  }

  /** Resolves when every write so far is durable, or has been undone. */
  async settled(): Promise<void> {
    await (this.#open ?? this.#writing)?.durable.catch(() => {});
  }

  /** Finishes the writes under way and closes the back end. */
  close(): Promise<void> {
    this.#closing ??= this.settled().then(() => this.#backend?.close());
    return this.#closing;
  }

  #begin(): Batch {
    this.#open = new Batch();
    if (!this.#writing) void Promise.resolve().then(() => this.#commit());
    return this.#open;
  }

  async #commit(): Promise<void> {
    while (this.#open) {
      const batch = this.#open;
      this.#writing = batch;
      this.#open = undefined;
      const rows = this.#doubtful;
      this.#doubtful = new Map();
      try {
        if (this.#backend) await this.#write(this.#backend, batch, rows);
        batch.resolve();
      } catch (cause) {
        this.#doubtful = rows;
        this.#abort(batch, cause);
      }
    }
    this.#writing = undefined;
  }

  async #write(backend: Backend, batch: Batch, rows: Map<string, Change>): Promise<void> {
    // A row that changed many times in the batch is written once.
    for (const change of batch.changes) rows.set(fullKey(change), change);
    const changes = new Map<string, Uint8Array | undefined>();
    for (const [name, { table, key }] of rows) {
      const value = table.get(key);
      changes.set(name, value === undefined ? undefined : encode(value));
    }
    if (changes.size > 0) await backend.write(changes);
  }

  // Later transactions have read what the failed ones wrote, so they go too.
  #abort(failed: Batch, cause: unknown): void {
    const later = this.#open;
    const error = new VaktError('aborted', `Nothing was stored: ${messageOf(cause)}`, { cause });
    this.#open = undefined;
    later?.undo(0);
    failed.undo(0);
    failed.reject(error);
    later?.reject(error);
  }
}
