import { type Column, facts, formatTime, h, type Tone, tag } from '../../../browser/index.js';
import type { Severity, TraceRow } from '../wire.js';

/** More than a cell can show. */
const CELL_TEXT = 400;

const TONES: Record<Severity, Tone> = {
  fatal: 'critical',
  error: 'critical',
  warning: 'minor',
  info: 'accent',
  trace: 'muted',
  debug: 'muted',
};

/** Gravest first. */
export const SEVERITIES = Object.keys(TONES) as Severity[];

/** A severity's name, in its colour. */
export function severityTag(severity: Severity): HTMLElement {
  return tag(severity, TONES[severity]);
}

/** The columns of the list. */
export const COLUMNS: Column<TraceRow>[] = [
  {
    title: 'Time',
    width: '10rem',
    cell: ({ time }) => h('span', { class: 'muted' }, formatTime(time)),
    sortBy: ({ number }) => number,
  },
  {
    title: 'Severity',
    width: '5.25rem',
    cell: ({ severity }) => severityTag(severity),
    sortBy: ({ severity }) => SEVERITIES.indexOf(severity),
  },
  { title: 'Emitter', width: '8.5rem', cell: ({ name }) => name, sortBy: ({ name }) => name },
  { title: 'Message', cell: ({ message }) => message.slice(0, CELL_TEXT) },
];

/** All nine fields of a trace. */
export function details(trace: TraceRow): HTMLElement[] {
  return [
    h('h2', {}, severityTag(trace.severity), trace.name),
    h('pre', {}, trace.message),
    facts({
      Time: formatTime(trace.time),
      Timestamp: trace.timestamp,
      Node: trace.location,
      Id: trace.id,
      Category: trace.category,
      Topic: trace.topic,
    }),
  ];
}
