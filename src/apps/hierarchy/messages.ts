import type { CallOf, Pid } from '../../runtime/index.js';
import type { Change, Oid, RequestInfo, Row, Status } from '../snmp/index.js';

/** One node's row in one table. Without `row` it says that the row has gone. */
export interface Entry {
  readonly table: string;
  readonly index: Oid;
  /** The name of the node that owns the row. */
  readonly owner: string;
  readonly row?: Row;
}

/** The table in which each node has one empty row, so that its ancestors know the way to it. */
export const MEMBERS = '';

/** One phase of a Set on one row, on its way down to the owner. */
export interface Order {
  readonly phase: 'isSetOk' | 'set';
  readonly table: string;
  readonly owner: string;
  readonly change: Change;
  readonly request: RequestInfo;
}

/** An owner's `SnmpError`, as data. */
export interface Refusal {
  readonly status: Status;
  readonly object: string | undefined;
}

/** The messages between the hierarchy servers of a child and its parent. */
export interface HierarchyProtocol {
  calls: {
    /** From a child. `first` starts a full copy, in place of all that it sent before. */
    mirror: CallOf<{ child: Pid; first: boolean; entries: Entry[] }, Pid>;
    /** From a parent. */
    order: CallOf<{ order: Order }, Refusal | undefined>;
  };
  casts: Record<never, never>;
}

/** The local name of each node's hierarchy server. */
export const HIERARCHY_SERVER = 'hierarchy_server';
