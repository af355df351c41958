import type { Span as OtelSpan } from '@opentelemetry/api';
import type { Clock, Timer } from '../../../runtime/index.js';
import { dMaxOf } from '../algebra/delta-q.js';
import { USUAL_PROBE } from '../config.js';
import { FAILED, TIMED_OUT } from '../messages.js';

/** One execution that is being timed. */
export class ProbeSpan {
  /** The OpenTelemetry span that goes with it, for attributes and events. */
  readonly otel: OtelSpan;
  /** @internal Undefined once its outcome is known. */
  probe: Probe | undefined = undefined;
  /** @internal */
  startedAt = 0;
  /** @internal */
  older: ProbeSpan | undefined = undefined;
  /** @internal */
  newer: ProbeSpan | undefined = undefined;

  constructor(otel: OtelSpan) {
    this.otel = otel;
  }
}

/** A point of observation. Its open spans are listed by age, so that one timer serves them all. */
export class Probe {
  readonly name: string;
  #dMax = dMaxOf(USUAL_PROBE);
  readonly #clock: Clock;
  readonly #record: (startedAt: number, delay: number) => void;
  #oldest: ProbeSpan | undefined;
  #newest: ProbeSpan | undefined;
  #timer: Timer | undefined;

  constructor(name: string, clock: Clock, record: (startedAt: number, delay: number) => void) {
    this.name = name;
    this.#clock = clock;
    this.#record = record;
  }

  /** Applies to the open spans too. */
  setDMax(dMax: number): void {
    if (dMax === this.#dMax) return;
    this.#dMax = dMax;
    this.stop();
    this.#expire();
  }

  begin(span: ProbeSpan): void {
    span.probe = this;
    span.startedAt = this.#clock.monotonic();
    span.older = this.#newest;
    if (this.#newest) this.#newest.newer = span;
    else this.#oldest = span;
    this.#newest = span;
    this.#timer ??= this.#clock.after(this.#dMax, this.#expire);
  }

  finish(span: ProbeSpan, succeeded: boolean): void {
    const delay = this.#clock.monotonic() - span.startedAt;
    // A busy event loop can keep the timer from firing in time.
    this.#close(span, delay > this.#dMax ? TIMED_OUT : succeeded ? delay : FAILED);
  }

  stop(): void {
    this.#timer?.cancel();
    this.#timer = undefined;
  }

  readonly #expire = (): void => {
    const now = this.#clock.monotonic();
    while (this.#oldest && this.#oldest.startedAt + this.#dMax <= now + 1e-6)
      this.#close(this.#oldest, TIMED_OUT);
    const left = this.#oldest && this.#oldest.startedAt + this.#dMax - now;
    this.#timer = left === undefined ? undefined : this.#clock.after(left, this.#expire);
  };

  #close(span: ProbeSpan, delay: number): void {
    this.forget(span);
    this.#record(span.startedAt, delay);
  }

  /** Stops timing a span, and reports nothing of it. */
  forget(span: ProbeSpan): void {
    const { older, newer } = span;
    if (older) older.newer = newer;
    else this.#oldest = newer;
    if (newer) newer.older = older;
    else this.#newest = older;
    span.probe = span.older = span.newer = undefined;
  }
}
