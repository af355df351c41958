import type { Key, MaybeAsync, Store, Table } from '../../../runtime/index.js';
import type { Oid } from '../codec/oid.js';
import type { Value } from '../mib/model.js';
import type { Row } from '../mib/row-index.js';
import type { Principal } from './access.js';

/** The request that a callback serves. */
export interface RequestInfo {
  /** Who asks. Undefined when the program itself does. */
  readonly principal: Principal | undefined;
  /** The context that the request names. Empty or absent for the default one. */
  readonly context?: string;
  /** In a Set, every change that it makes: for rules that span objects. */
  readonly changes: readonly Change[];
}

/** What a Set does to one row, or to one scalar, which is a row of one cell. */
export interface Change<R = Row> {
  /** The name of the table or scalar. */
  readonly object: string;
  readonly action: 'create' | 'update' | 'destroy';
  /** The instance part of the OIDs, and the index columns that it holds. */
  readonly index: Oid;
  readonly key: Partial<R>;
  /** The cells that the request sets. */
  readonly values: Partial<R>;
  /** The row before, and after: with its defaults and the status that RFC 2579 gives it. */
  readonly old: R | undefined;
  readonly row: R | undefined;
}

/**
 * The phases of a Set. `isSetOk` changes nothing, and refuses by throwing an `SnmpError`. If `set`
 * fails, earlier ones are undone: by `undo`, or else by a `set` of the reverse change.
 */
interface Writable<T> {
  isSetOk?(change: T, request: RequestInfo): unknown;
  set?(change: T, request: RequestInfo): unknown;
  /** `false` marks a `set` that cannot be undone. It then runs after all others. */
  undo?: false | { undo(change: T, request: RequestInfo): unknown }['undo'];
  /** Keeps the values here, not in the agent's own store, when they are not read from elsewhere. */
  readonly store?: Store;
}

/** The code behind a scalar. Without `get` the store keeps its value. `undo` gets the old one. */
export interface ScalarInstrumentation<V = Value> extends Writable<V> {
  get?(request: RequestInfo): MaybeAsync<V | undefined>;
}

/**
 * The code behind a table. Its rows, each with its index columns, come from one of `rows`, `get`
 * and `next`, or `table` and `row`. With none of these they are kept in the store.
 */
export interface TableInstrumentation<R = Row, K extends Key = Key, V = unknown>
  extends Writable<Change<R>> {
  /** All rows, in any order. It is called once a request, so it suits small tables. */
  rows?(request: RequestInfo): MaybeAsync<Iterable<R>>;
  /** The row with these index columns. */
  get?(key: R, request: RequestInfo): MaybeAsync<R | undefined>;
  /** The first row whose index comes after `after`, which may be empty, partial or no index. */
  next?(after: Oid, request: RequestInfo): MaybeAsync<R | undefined>;
  /** A store table to show, of any size, and the row for each record; undefined hides it. */
  readonly table?: Table<K, V>;
  row?(value: V, key: K): R | undefined;
  /** Values for a new row, over the MIB's DEFVALs. */
  readonly defaults?: Partial<R>;
  /** Writable columns with no default that a row can be active without. */
  readonly optional?: readonly string[];
  /** Lets a Set make a row in a table that has no RowStatus. `isSetOk` decides which. */
  readonly creatable?: boolean;
}

/** Checks a whole Set after every `isSetOk` has passed, and refuses by throwing an `SnmpError`. */
export type ConsistencyCheck = (changes: readonly Change[], request: RequestInfo) => unknown;
