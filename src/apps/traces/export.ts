import { describe, printable, VaktError } from '../../runtime/index.js';
import { formatTraceLine } from './format.js';
import { formatTrace } from './text.js';
import type { Trace, TraceBatches } from './trace.js';

function jsonLine(trace: Trace): string {
  return printable(JSON.stringify({ ...trace, time: new Date(trace.time) }));
}

const LINE_OF = { text: formatTrace, jsonl: jsonLine, traces: formatTraceLine };

/** The formats of an export. */
export const TRACE_FORMATS = ['text', 'jsonl', 'traces', 'pdf'] as const;

/** How traces are exported. */
export interface TraceExport {
  /** `text` by default. */
  readonly format?: (typeof TRACE_FORMATS)[number];
  /** The heading of a PDF report. */
  readonly title?: string;
  /** Its font. By default DejaVu Sans Mono if the system has it, or else Courier. */
  readonly fontFile?: string;
}

/** Traces as a document, piece by piece. */
export async function* exportTraces(
  batches: TraceBatches,
  options: TraceExport = {},
): AsyncGenerator<Uint8Array> {
  const { format = 'text', title = 'Traces', fontFile } = options;
  if (!TRACE_FORMATS.includes(format)) {
    const text = `A format is one of ${TRACE_FORMATS.join(', ')}; not ${describe(format)}.`;
    throw new VaktError('badarg', text);
  }
  if (format === 'pdf') {
    const { pdfReport } = await import('./pdf/report.js');
    return yield* pdfReport(batches, title, fontFile);
  }
  const line = LINE_OF[format];
  for await (const traces of batches) {
    if (traces.length > 0) yield Buffer.from(traces.map((trace) => `${line(trace)}\n`).join(''));
  }
}
