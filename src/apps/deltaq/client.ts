import { writeFile } from 'node:fs/promises';
import { type Attributes, SpanStatusCode, trace } from '@opentelemetry/api';
import {
  type Behaviour,
  copyData,
  isPending,
  type Messenger,
  messageOf,
  supervisor,
} from '../../runtime/index.js';
import type { ProbeConfig } from './config.js';
import {
  DELTAQ_PROBES,
  DELTAQ_SCOPE,
  type FiredTrigger,
  type ProbeSummary,
  type ProbeView,
  type TriggerSnapshot,
} from './messages.js';
import { Emitter } from './probes/emitter.js';
import type { ProbeSpan } from './probes/probe.js';
import { probeServer } from './probes/server-probe.js';
import {
  beginSpan,
  finishSpan,
  type ProbeSpanProcessor,
  spanProcessor,
  TRACER,
} from './probes/spans.js';
import { readDiagramFile } from './server.js';

/** A node's probes, and the client of the oscilloscope that they report to. */
export class Oscilloscope {
  readonly #via: Messenger;
  readonly #emitter: Emitter;
  readonly #tracer = trace.getTracer(TRACER);

  constructor(via: Messenger) {
    this.#via = via;
    this.#emitter = new Emitter(via.node);
  }

  /** This node's process. The probes work while it runs. */
  get supervisor(): Behaviour<void> {
    const children = [{ id: DELTAQ_PROBES, name: DELTAQ_PROBES, start: this.#emitter.server }];
    return supervisor({ intensity: 10, period: 1000, children });
  }

  /** Starts to time one execution, and an OpenTelemetry span. At dMax it counts as a timeout. */
  startSpan(probe: string, attributes?: Attributes): ProbeSpan {
    return beginSpan(
      this.#emitter,
      probe,
      this.#tracer.startSpan(probe, attributes && { attributes }),
    );
  }

  endSpan(span: ProbeSpan): void {
    finishSpan(span, true);
    span.otel.end();
  }

  /** Ends a span as a failure. */
  failSpan(span: ProbeSpan, cause?: unknown): void {
    finishSpan(span, false);
    span.otel.setStatus({
      code: SpanStatusCode.ERROR,
      message: cause === undefined ? undefined : messageOf(cause),
    });
    span.otel.end();
  }

  /**
   * Times `work`, which fails by throwing or rejecting. Its OpenTelemetry span is the active one.
   */
  withSpan<T>(probe: string, work: (span: ProbeSpan) => T, attributes?: Attributes): T {
    return this.#tracer.startActiveSpan(probe, { attributes }, (otel) => {
      const span = beginSpan(this.#emitter, probe, otel);
      const end = <Value>(value: Value): Value => {
        this.endSpan(span);
        return value;
      };
      const fail = (error: unknown): never => {
        this.failSpan(span, error);
        throw error;
      };
      try {
        const result = work(span);
        return isPending(result) ? (result.then(end, fail) as T) : end(result);
      } catch (error) {
        return fail(error);
      }
    });
  }

  /**
   * For an OpenTelemetry SDK: makes each span a sample of the probe that `nameOf` gives, if any.
   */
  spanProcessor(
    nameOf: (span: { readonly name: string }) => string | undefined = ({ name }) => name,
  ): ProbeSpanProcessor {
    return spanProcessor(this.#emitter, nameOf);
  }

  /**
   * Times the messages of the process that has a name on this node, across restarts, as the probes
   * `name`, `name_queue` and `name_service`. Returns the function that stops it.
   */
  probeServer(name: string): () => void {
    // A name that is too long must fail here, and not in the server's sender.
    this.#emitter.probe(`${name}_service`);
    return probeServer(this.#via.node, this.#emitter, name);
  }

  /** Replaces a probe's dMax, QTA and triggers. They are stored. */
  async configureProbe(name: string, settings: ProbeConfig): Promise<void> {
    return this.#via.call(DELTAQ_SCOPE, {
      type: 'configure_probe',
      name,
      settings: copyData(settings),
    });
  }

  /** Forgets a probe's stored settings and its windows. It comes back with its next sample. */
  removeProbe(name: string): Promise<void> {
    return this.#via.call(DELTAQ_SCOPE, { type: 'remove_probe', name });
  }

  getProbes(): Promise<ProbeSummary[]> {
    return this.#via.call(DELTAQ_SCOPE, { type: 'get_probes' });
  }

  getProbe(name: string): Promise<ProbeView> {
    return this.#via.call(DELTAQ_SCOPE, { type: 'get_probe', name });
  }

  /** Stores the outcome diagram. Rejects with `bad_diagram`, and then keeps the old one. */
  setDiagram(text: string): Promise<void> {
    return this.#via.call(DELTAQ_SCOPE, { type: 'set_diagram', text });
  }

  getDiagram(): Promise<string> {
    return this.#via.call(DELTAQ_SCOPE, { type: 'get_diagram' });
  }

  /** Sets the diagram from a `.dq` file on this node. */
  async loadDiagram(file: string): Promise<void> {
    await this.setDiagram(readDiagramFile(file));
  }

  /** Writes the diagram to a file on this node. */
  async saveDiagram(file: string): Promise<void> {
    await writeFile(file, await this.getDiagram());
  }

  /** The last hundred firings, newest first. */
  getFiredTriggers(): Promise<FiredTrigger[]> {
    return this.#via.call(DELTAQ_SCOPE, { type: 'get_fired' });
  }

  /** The three windows before a firing, its own, and the three after as they come. */
  getSnapshot(id: number): Promise<TriggerSnapshot> {
    return this.#via.call(DELTAQ_SCOPE, { type: 'get_snapshot', id });
  }
}
