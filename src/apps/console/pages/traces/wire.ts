/** How grave a trace is. */
export type Severity = 'fatal' | 'error' | 'warning' | 'info' | 'trace' | 'debug';

/** A trace, and the number of those before it. */
export interface TraceRow {
  readonly number: number;
  readonly id: string;
  readonly name: string;
  readonly category: string;
  readonly timestamp: string;
  readonly time: number;
  readonly location: string;
  readonly topic: string;
  readonly severity: Severity;
  readonly message: string;
}

/** The newest traces that match, oldest first. `next` is the `since` that gives later ones. */
export interface Latest {
  readonly traces: readonly TraceRow[];
  readonly next: number;
  readonly origin: string;
}

/** An emitter, and how many of its traces are held. */
export interface EmitterRow {
  readonly category: string;
  readonly name: string;
  readonly counts: Readonly<Record<Severity, number>>;
}
