import type { MaybeAsync } from '../../../runtime/index.js';
import type { Oid } from '../../snmp/index.js';
import type { LogSearch } from '../transfer.js';

/** A log that a manager asks for. `wrapTime` is in seconds. */
export interface ManagedLog {
  readonly logIndex: number;
  readonly name: string;
  readonly maxSize: number;
  readonly wrapPercentage: number;
  readonly wrapTime: number;
  readonly owner: string;
}

/** A transfer that a manager has started. */
export interface LogTransferRequest {
  readonly name: string;
  readonly logIndex: number;
  readonly logTransferIndex: number;
  readonly from: Date | undefined;
  readonly to: Date | undefined;
}

/** What the SNMP adaptation asks of a type of log. */
export interface LogTypeCallbacks {
  /** Refuses by throwing an `SnmpError`. `earlier` are the logs of this type that come before. */
  validateCreation?(log: ManagedLog, earlier: readonly ManagedLog[]): unknown;
  /**
   * Opens the log under its name, now and after each restart. Without it managers cannot make
   * logs of this type.
   */
  create?(log: ManagedLog): unknown;
  /** By default the log is destroyed if `Log.create` made it, and else closed. */
  delete?(log: ManagedLog): unknown;
  /** What a transfer sends: by default the records between the two times, in the type's format. */
  search?(transfer: LogTransferRequest): MaybeAsync<LogSearch>;
}

/** A type of log that has an identifier in some MIB. */
export interface LogType extends LogTypeCallbacks {
  readonly oid: Oid;
}
