/** The severities, gravest first. */
export const TRACE_SEVERITIES = ['fatal', 'error', 'warning', 'info', 'trace', 'debug'] as const;

/** How grave a trace is. */
export type TraceSeverity = (typeof TRACE_SEVERITIES)[number];

/** The lightest severity that is let through, or `off` for none. */
export type TraceLevel = TraceSeverity | 'off';

/** The number of each level. A file gives a severity by its number. */
export const LEVELS = { off: 0, fatal: 1, error: 2, warning: 3, info: 4, trace: 5, debug: 6 };

/** One trace: the nine fields of a line, in their order. */
export interface Trace {
  /** The emitter's technical identifier, such as a pid. */
  readonly id: string;
  /** The emitter's name, and its dotted category. */
  readonly name: string;
  readonly category: string;
  /** The application's own time, such as a tick, or `none`. */
  readonly timestamp: string;
  /** Milliseconds since 1970, in whole seconds. */
  readonly time: number;
  /** The emitter's node. */
  readonly location: string;
  /** The dotted category of the message. */
  readonly topic: string;
  readonly severity: TraceSeverity;
  readonly message: string;
}

/** Traces in their order, some at a time. */
export type TraceBatches = AsyncIterable<readonly Trace[]> | Iterable<readonly Trace[]>;

/** What stands for a category or a topic that was not given. */
export const UNCATEGORIZED = 'Uncategorized';
