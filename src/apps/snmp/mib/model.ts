import type { Oid } from '../codec/oid.js';
import type { MibDiagnostic } from './diagnostics.js';

/** The type under all textual conventions. Unsigned32 is a Gauge32. */
export type BaseType =
  | 'Integer'
  | 'OctetString'
  | 'ObjectIdentifier'
  | 'Bits'
  | 'IpAddress'
  | 'Counter32'
  | 'Gauge32'
  | 'TimeTicks'
  | 'Opaque'
  | 'Counter64';

/** The least and the most, both included. */
export type Range = readonly [low: number, high: number];

/** The type of an object, with the limits that it inherits. */
export interface Syntax {
  readonly base: BaseType;
  /** The named types that it goes through, nearest first: `['OwnerString', 'DisplayString']`. */
  readonly conventions: readonly string[];
  readonly ranges?: readonly Range[];
  readonly sizes?: readonly Range[];
  /** The labels of an enumeration, or of bits. */
  readonly labels?: ReadonlyMap<string, number>;
  readonly hint?: string;
  /** The named type that it narrows, if it has limits of its own. */
  readonly refines?: Syntax;
}

/** A value as a program sees it. docs/instrumentation.md gives the kind for each syntax. */
export type Value =
  number | bigint | boolean | string | Uint8Array | Date | Oid | readonly string[];

/** What a manager may do with an object. */
export type Access =
  | 'not-accessible'
  | 'accessible-for-notify'
  | 'read-only'
  | 'read-write'
  | 'read-create'
  | 'write-only';

/** One part of a row's index. */
export interface IndexPart {
  readonly node: MibNode;
  readonly implied: boolean;
}

/** A named OID in a MIB module. */
export interface MibNode {
  readonly name: string;
  readonly module: string;
  readonly oid: Oid;
  readonly kind: 'node' | 'scalar' | 'table' | 'row' | 'column' | 'notification' | 'conformance';
  /** The version of the SMI that its module is written in. */
  readonly smi?: 1 | 2;
  /** The node that its OID is written from: `system`, in `{ system 1 }`. */
  readonly anchor?: MibNode;
  /** As it is written: `current`, `deprecated`, `mandatory`. */
  readonly status?: string;
  readonly description?: string;
  readonly reference?: string;
  readonly units?: string;
  /** Of a scalar or a column. */
  readonly syntax?: Syntax;
  readonly access?: Access;
  readonly defval?: Value;
  /** A table's row, or a row's columns. */
  readonly children: readonly MibNode[];
  readonly parent?: MibNode;
  /** Of a row. One that augments another has the other's index. */
  readonly index?: readonly IndexPart[];
  readonly augments?: MibNode;
  /** What a notification carries. */
  readonly objects?: readonly MibNode[];
}

/** A compiled module. */
export interface MibModule {
  readonly name: string;
  readonly file: string;
  readonly smi: 1 | 2;
  /** Its MODULE-IDENTITY, which only SMIv2 has. */
  readonly identity?: MibNode;
  /** In the order of the file. */
  readonly nodes: ReadonlyMap<string, MibNode>;
  /** Its textual conventions and other named types. */
  readonly types: ReadonlyMap<string, Syntax>;
  /** The slips that it was loaded in spite of. */
  readonly warnings: readonly MibDiagnostic[];
}
