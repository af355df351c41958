import { detached } from './filter.js';
import { TRACE_SEVERITIES, type Trace, type TraceSeverity } from './trace.js';

/** More emitters than this are counted as one. */
const MAX_EMITTERS = 2000;
const OTHERS = { category: '(others)', name: '(others)' };

/** How many traces an emitter has of each severity. */
export interface TraceCounts {
  readonly category: string;
  readonly name: string;
  readonly counts: Record<TraceSeverity, number>;
}

/** Counts traces by emitter and severity, in bounded memory. */
export class TraceTally {
  readonly #emitters = new Map<string, TraceCounts>();

  /** By category, then by name. */
  get emitters(): TraceCounts[] {
    const sorted = [...this.#emitters].sort(([a], [b]) => (a < b ? -1 : 1));
    return sorted.map(([, emitter]) => emitter);
  }

  add(traces: readonly Trace[]): void {
    for (const trace of traces) this.#entry(trace).counts[trace.severity]++;
  }

  /** Adds the counts of another tally. */
  merge(other: TraceTally): void {
    for (const emitter of other.#emitters.values()) {
      const { counts } = this.#entry(emitter);
      for (const severity of TRACE_SEVERITIES) counts[severity] += emitter.counts[severity];
    }
  }

  #entry(emitter: Pick<Trace, 'category' | 'name'>): TraceCounts {
    const { category, name } = emitter;
    const key = `${category}\0${name}`;
    const known = this.#emitters.get(key);
    if (known) return known;
    if (this.#emitters.size >= MAX_EMITTERS && emitter !== OTHERS) return this.#entry(OTHERS);
    const counts = { fatal: 0, error: 0, warning: 0, info: 0, trace: 0, debug: 0 };
    const entry = detached({ category, name, counts });
    this.#emitters.set(detached(key), entry);
    return entry;
  }
}
