import {
  INVALID_SPAN_CONTEXT,
  type Span as OtelSpan,
  SpanStatusCode,
  trace,
} from '@opentelemetry/api';
import { MAX_NAME } from '../config.js';
import type { Emitter } from './emitter.js';
import { ProbeSpan } from './probe.js';

/** The tracer that makes the OpenTelemetry spans of probes. */
export const TRACER = 'vakt';

const NO_OTEL_SPAN = trace.wrapSpanContext(INVALID_SPAN_CONTEXT);

/** Starts to time an execution. */
export function beginSpan(
  emitter: Emitter,
  name: string,
  otel: OtelSpan = NO_OTEL_SPAN,
): ProbeSpan {
  const span = new ProbeSpan(otel);
  emitter.probe(name)?.begin(span);
  return span;
}

/** Reports the outcome of an execution, unless it has been reported, as it has after dMax. */
export function finishSpan(span: ProbeSpan | undefined, succeeded: boolean): void {
  span?.probe?.finish(span, succeeded);
}

/** What a span processor reads of an SDK's span. */
interface SdkSpan {
  readonly name: string;
  readonly status: { readonly code: number };
  readonly instrumentationScope?: { readonly name: string };
  readonly instrumentationLibrary?: { readonly name: string };
}

/** Fits the `spanProcessors` of OpenTelemetry's SDK. */
export interface ProbeSpanProcessor {
  onStart(span: SdkSpan): void;
  onEnd(span: SdkSpan): void;
  forceFlush(): Promise<void>;
  shutdown(): Promise<void>;
}

/** Makes each of an SDK's spans a sample of the probe that `nameOf` gives. */
export function spanProcessor(
  emitter: Emitter,
  nameOf: (span: SdkSpan) => string | undefined,
): ProbeSpanProcessor {
  const open = new WeakMap<SdkSpan, ProbeSpan>();
  return {
    onStart(span) {
      // The probes' own spans are counted already.
      if ((span.instrumentationScope ?? span.instrumentationLibrary)?.name === TRACER) return;
      const name = nameOf(span)?.slice(0, MAX_NAME);
      if (name) open.set(span, beginSpan(emitter, name));
    },
    onEnd: (span) => finishSpan(open.get(span), span.status.code !== SpanStatusCode.ERROR),
    forceFlush: async () => {},
    shutdown: async () => {},
  };
}
