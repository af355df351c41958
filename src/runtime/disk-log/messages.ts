import { type LocalName, localName } from '../process/address.js';
import type { CallOf } from '../process/messages.js';
import type { Pid } from '../process/pid.js';

/** What was logged, and when: in milliseconds since 1970. */
export interface LogRecord<Data = unknown> {
  readonly time: number;
  readonly data: Data;
}

/** Where to read a chunk. A continuation is data that only the log that gave it understands. */
export interface LogChunkRequest {
  /** Where the last chunk ended. Without it: the start, or the end if `backward`. */
  readonly continuation?: unknown;
  /** Only records at or after `from`, and at or before `to`, are wanted. */
  readonly from?: number;
  readonly to?: number;
  /** Stops at this `end` of an earlier `info`. Asked only of a log that gives `end`. */
  readonly until?: unknown;
  /** Reads towards the start, newest record first. Asked only of a log that gives `end`. */
  readonly backward?: boolean;
}

/** Some records, possibly none, and the way to the next. */
export interface LogChunk<Data = unknown> {
  readonly records: LogRecord<Data>[];
  readonly continuation: unknown;
  /** There is no more for now. The continuation still leads to what is logged later. */
  readonly eof: boolean;
  /** How many bytes of the log were read, and how many of them were damaged and skipped. */
  readonly bytes?: number;
  readonly badBytes?: number;
  /** The log wrapped past the continuation, so records were missed. */
  readonly overtaken?: boolean;
}

/** `ok`, or why a log cannot write: the system's code, such as `ENOSPC`, or `full`. */
export type LogErrorStatus = 'ok' | 'full' | (string & {});

/** How a log stands. Sizes are bytes. */
export interface LogStatus {
  readonly records: number;
  readonly size: number;
  readonly maxSize: number;
  readonly blocked: boolean;
  readonly errorStatus: LogErrorStatus;
  /** How much of the log a wrap frees. */
  readonly wrapPercentage?: number;
  /** The continuation after the last record, from a log that can also be read backward. */
  readonly end?: unknown;
}

/** What a log sends to its subscribers. */
export type DiskLogNotice = {
  readonly type: 'disk_log';
  readonly log: string;
  readonly info: { type: 'wrap'; lost: number } | { type: 'error_status'; status: LogErrorStatus };
};

/**
 * All that log control asks of a log. Any process that answers these, under the name
 * `diskLogName(name)`, can be listed, blocked, read and transferred.
 */
export interface ControlledLogProtocol {
  calls: {
    info: CallOf<unknown, LogStatus>;
    /** A blocked log discards what it is sent. It can still be read. */
    block: CallOf<unknown, void>;
    unblock: CallOf<unknown, void>;
    chunk: CallOf<LogChunkRequest, LogChunk>;
    /** From now on `pid` is sent a `DiskLogNotice` at each wrap and change of error status. */
    subscribe: CallOf<{ pid: Pid }, void>;
  };
  casts: Record<never, never>;
}

/** Records on their way to a log. Each batch is `encode` of a list of them, and so their copy. */
export interface Append {
  readonly time: number;
  readonly batches: readonly Uint8Array[];
}

/** How a disk log stands. */
export interface DiskLogStatus extends LogStatus {
  /** The bytes of a torn or damaged tail that were cut off when it opened. */
  readonly droppedBytes: number;
  /** How many records it has discarded since it opened. */
  readonly discarded: number;
}

/** The messages that a disk log takes. */
export interface DiskLogProtocol {
  calls: Omit<ControlledLogProtocol['calls'], 'info'> & {
    info: CallOf<unknown, DiskLogStatus>;
    log: CallOf<Append, void>;
    sync: CallOf<unknown, void>;
  };
  casts: { log: Append };
}

/** The local name of the process behind the log `name`. */
export function diskLogName(name: string, node?: string): LocalName<DiskLogProtocol> {
  return localName<DiskLogProtocol>(`disk_log:${name}`, node);
}
