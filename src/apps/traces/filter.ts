import { z } from 'zod';
import { VaktError } from '../../runtime/index.js';
import { LEVELS, TRACE_SEVERITIES, type Trace, type TraceSeverity } from './trace.js';

/** The most traces that one call gives. */
export const MAX_LIMIT = 100_000;

/** Selects the traces that match every field given. */
export interface TraceFilter {
  /** This severity, or a graver one. */
  readonly level?: TraceSeverity;
  /** Only these severities. */
  readonly severities?: readonly TraceSeverity[];
  /** The emitter's name or id. */
  readonly name?: string;
  /** The emitter's category, or one above it: `Core` takes `Core.Tracker`. */
  readonly category?: string;
  /** The message's category, or one above it. */
  readonly topic?: string;
  readonly location?: string;
  /** Found in the message, or the emitter's name, whatever the case. */
  readonly text?: string;
  /** At or after, and at or before. */
  readonly from?: number | Date;
  readonly to?: number | Date;
}

const severity = z.enum(TRACE_SEVERITIES);
const word = z.string().optional();
const moment = z.union([z.number(), z.date().transform(Number)]);
const filterSchema = z.object({
  level: severity.default('debug'),
  severities: z.array(severity).optional(),
  name: word,
  category: word,
  topic: word,
  location: word,
  text: z.string().toLowerCase().optional(),
  from: moment.default(Number.MIN_SAFE_INTEGER),
  to: moment.default(Number.MAX_SAFE_INTEGER),
});

function isUnder(dotted: string, above: string | undefined): boolean {
  if (above === undefined) return true;
  return dotted.startsWith(above) && (dotted[above.length] ?? '.') === '.';
}

/** The test that a filter stands for. Fails with `badarg` for a filter that is none. */
export function matcher(filter: TraceFilter): (trace: Trace) => boolean {
  const { data, error } = filterSchema.safeParse(filter);
  if (!data) {
    const faults = error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
    throw new VaktError('badarg', `This is no filter of traces. ${faults.join('; ')}`);
  }
  const { level, severities, name, category, topic, location, text, to } = data;
  // A trace's time is rounded down, so one from later in the same second must still be found.
  const from = Math.floor(data.from / 1000) * 1000;
  const hasText = (field: string): boolean => !text || field.toLowerCase().includes(text);
  return (trace) =>
    LEVELS[trace.severity] <= LEVELS[level] &&
    (severities?.includes(trace.severity) ?? true) &&
    trace.time >= from &&
    trace.time <= to &&
    (name === undefined || trace.name === name || trace.id === name) &&
    (location === undefined || trace.location === location) &&
    isUnder(trace.category, category) &&
    isUnder(trace.topic, topic) &&
    (hasText(trace.message) || hasText(trace.name));
}

/** The newest `limit` of the traces that it is given. */
export class NewestTraces {
  readonly #limit: number;
  #traces: Trace[] = [];

  constructor(limit: number) {
    this.#limit = checkLimit(limit);
  }

  /** Oldest first. */
  get traces(): Trace[] {
    return this.#traces.slice(Math.max(this.#traces.length - this.#limit, 0));
  }

  add(batch: readonly Trace[]): void {
    const kept = batch.slice(Math.max(batch.length - this.#limit, 0));
    for (const trace of detached(kept)) this.#traces.push(trace);
    if (this.#traces.length > 2 * this.#limit) this.#traces = this.traces;
  }
}

/** A copy to keep. The fields of a trace are slices, which keep all that was read with them. */
export function detached<Value>(value: Value): Value {
  return structuredClone(value);
}

/** Fails with `badarg` unless so many traces may be held. */
export function checkLimit(limit: number): number {
  if (Number.isInteger(limit) && limit >= 0 && limit <= MAX_LIMIT) return limit;
  throw new VaktError('badarg', `A number of traces is from 0 to ${MAX_LIMIT}, not ${limit}.`);
}
