import { type CallOf, type ControlledLogProtocol, globalName } from '../../runtime/index.js';

/** The name and the type that the traces have in log control. */
export const TRACE_LOG = 'traces';
export const TRACE_LOG_TYPE = 'trace_log';

/** Batches of whole lines. A source numbers its batches, so that one sent again is left out. */
export interface Shipment {
  readonly source: string;
  readonly batches: readonly { readonly number: number; readonly bytes: Uint8Array }[];
}

/** A place between two traces. */
export interface Cursor {
  /** A file, by the number of traces before it, and a byte in it. */
  readonly file: number;
  readonly offset: number;
  /** The number of traces before this place. */
  readonly count: number;
}

/** Which traces an aggregator holds. Its cursors mean nothing to one of another `origin`. */
export interface Extent {
  readonly origin: string;
  readonly start: Cursor;
  readonly end: Cursor;
}

/** Asks for the lines after a place, up to `until`, or for those before it. */
export interface PageRequest {
  readonly cursor: Cursor;
  readonly until?: Cursor;
  readonly backward?: boolean;
}

/** Whole lines of one file, oldest first. */
export interface Page {
  readonly bytes: Uint8Array;
  /** The number of traces before them. */
  readonly first: number;
  /** Where to go on, in the same direction. */
  readonly cursor: Cursor;
  readonly eof: boolean;
  /** How many traces after the given place a wrap has dropped. */
  readonly missed: number;
}

/** The messages that the aggregator takes. */
export interface TraceProtocol {
  calls: ControlledLogProtocol['calls'] & {
    append: CallOf<Shipment, void>;
    extent: CallOf<unknown, Extent>;
    /** With `gzip`, the bytes of the reply are compressed. Another origin gives `other_origin`. */
    read: CallOf<PageRequest & { origin: string; gzip: boolean }, Page>;
    /** Answers when more than `count` traces have been written, or after some seconds. */
    wait: CallOf<{ count: number }, void>;
  };
  casts: Record<never, never>;
}

/** The aggregator's global name. */
export const TRACE_AGGREGATOR = globalName<TraceProtocol>('trace_aggregator');
