import { setImmediate } from 'node:timers/promises';
import { printable } from '../../../runtime/index.js';
import { NewestTraces } from '../filter.js';
import { shorten } from '../message.js';
import { type TraceCounts, TraceTally } from '../tally.js';
import { contextWords, emitterText, messageLines, timeText } from '../text.js';
import { TRACE_SEVERITIES, type Trace, type TraceBatches, type TraceSeverity } from '../trace.js';
import { type Column, INK, MUTED, type Paragraph, Sheet } from './sheet.js';

/** A report counts all traces, and lists the newest: so many, with so many characters each. */
const MAX_LISTED = 10_000;
const MAX_MESSAGE = 5000;

const COLOURS: Record<TraceSeverity, string> = {
  fatal: '#8f0d22',
  error: '#cc1f3a',
  warning: '#b35c00',
  info: '#2260cc',
  trace: MUTED,
  debug: MUTED,
};

const EMITTER_COLUMNS: Column[] = [
  { title: 'Emitter', width: 410 },
  ...TRACE_SEVERITIES.map((title) => ({ title, width: 60, isNumeric: true })),
];

const TRACE_COLUMNS: Column[] = [
  { title: 'Time (UTC)', width: 98 },
  { title: 'Severity', width: 48 },
  { title: 'Emitter', width: 190 },
  { title: 'Message', width: 434 },
];

interface Digest {
  readonly tally: TraceTally;
  readonly listed: readonly Trace[];
  readonly total: number;
  readonly from: number;
  readonly to: number;
}

async function digest(batches: TraceBatches): Promise<Digest> {
  const tally = new TraceTally();
  const newest = new NewestTraces(MAX_LISTED);
  const span = { total: 0, from: Infinity, to: -Infinity };
  for await (const traces of batches) {
    tally.add(traces);
    newest.add(traces.map((trace) => ({ ...trace, message: shorten(trace.message, MAX_MESSAGE) })));
    span.total += traces.length;
    for (const { time } of traces) {
      span.from = Math.min(span.from, time);
      span.to = Math.max(span.to, time);
    }
  }
  return { tally, listed: newest.traces, ...span };
}

function figure(count: number): string {
  return count.toLocaleString('en-US');
}

function summary({ total, listed, from, to }: Digest): string {
  if (total === 0) return 'There are no traces.';
  const count = total === 1 ? 'One trace' : `${figure(total)} traces`;
  const span = `${count}, from ${timeText(from)} to ${timeText(to)} UTC.`;
  if (listed.length === total) return span;
  return `${span} All are counted, and the newest ${figure(listed.length)} are listed.`;
}

function emitterCells(emitter: TraceCounts): Paragraph[][] {
  const counts = TRACE_SEVERITIES.map((severity) => {
    const count = emitter.counts[severity];
    return count > 0 ? [{ text: figure(count), colour: COLOURS[severity] }] : [];
  });
  return [[{ text: emitterText(emitter) }], ...counts];
}

function traceCells(trace: Trace): Paragraph[][] {
  const { time, severity, location, id, message } = trace;
  const colour = COLOURS[severity];
  const isGrave = severity === 'fatal' || severity === 'error';
  const details = [printable(location), printable(id), ...contextWords(trace)].join(' ');
  return [
    [{ text: timeText(time), colour: MUTED }],
    [{ text: severity, colour }],
    [{ text: emitterText(trace) }, { text: details, colour: MUTED }],
    messageLines(message).map((text) => ({ text, colour: isGrave ? colour : INK })),
  ];
}

/** A PDF report: the emitters with their counts, and then the traces. */
export async function* pdfReport(
  batches: TraceBatches,
  title: string,
  fontFile: string | undefined,
): AsyncGenerator<Uint8Array> {
  const heading = printable(title);
  const sheet = new Sheet(heading, fontFile);
  const found = await digest(batches);
  async function* fill(rows: Iterable<Paragraph[][]>): AsyncGenerator<Uint8Array> {
    for (const cells of rows) {
      sheet.row(cells);
      const bytes = sheet.finished();
      if (!bytes) continue;
      yield bytes;
      // A node goes on with its work between two pages.
      await setImmediate();
    }
  }

  sheet.paragraph({ text: heading }, 2.4);
  sheet.paragraph({ text: summary(found), colour: MUTED });
  if (found.total > 0) {
    sheet.table('Emitters', EMITTER_COLUMNS);
    yield* fill(found.tally.emitters.map(emitterCells));
    sheet.table('Traces', TRACE_COLUMNS);
    yield* fill(found.listed.map(traceCells));
  }
  yield* sheet.end();
}
