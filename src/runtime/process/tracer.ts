import type { TraceEvent } from './inspection.js';
import type { Envelope } from './mailbox.js';
import type { Process } from './process.js';

interface Passage {
  readonly sequence: number;
  readonly queuedAt: number;
  startedAt?: number;
}

/** Times the messages of a traced process and puts them on the inspection stream. */
export class Tracer {
  /** How many have asked for the trace. */
  users = 0;
  readonly #process: Process;
  readonly #passages = new WeakMap<Envelope, Passage>();
  #sequence = 0;

  constructor(process: Process) {
    this.#process = process;
  }

  mark(phase: TraceEvent['phase'], item: Envelope): void {
    if (item.kind === 'system') return;
    const { kernel, subject } = this.#process;
    const now = kernel.clock.monotonic();
    const passage = this.#passages.get(item) ?? { sequence: ++this.#sequence, queuedAt: now };
    this.#passages.set(item, passage);
    if (phase === 'started') passage.startedAt = now;
    const { sequence, queuedAt, startedAt = now } = passage;
    const times = { queueTime: startedAt - queuedAt, serviceTime: now - startedAt };
    const { kind, message } = item;
    kernel.emit({ type: 'trace', ...subject, phase, kind, message, sequence, ...times });
  }
}
