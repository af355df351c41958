import {
  type Column,
  formatData,
  formatTime,
  h,
  SEVERITIES,
  severityBadge,
} from '../../../browser/index.js';
import type { AlarmRow, Severity } from '../../../wire.js';
import type { Entry } from '../wire.js';

/** More than a cell can show. */
const CELL_TEXT = 400;

/** A record as a row of the table. */
export interface Line extends Entry {
  readonly key: string;
  readonly name?: string;
  readonly severity?: Severity;
  readonly text: string;
}

type Fields = Partial<AlarmRow> & { readonly extra?: { alarm?: AlarmRow; by?: string } };

function sentence(...parts: unknown[]): string {
  const texts = parts.map((part) => formatData(part ?? undefined));
  return texts.filter(Boolean).join(' · ').slice(0, CELL_TEXT);
}

/** An event is told by what matters in it. Any other record is shown whole. */
function summarize(data: unknown): Pick<Line, 'name' | 'severity' | 'text'> {
  const fields = (data ?? {}) as Fields;
  if (typeof fields.name !== 'string' || fields.time === undefined) return { text: sentence(data) };
  const { name, sender, cause, extra } = fields;
  const { alarm, by } = extra ?? {};
  if (alarm?.name) return { name, text: sentence(alarm.name, alarm.sender, by && `by ${by}`) };
  const severity = SEVERITIES.find((known) => known === fields.severity);
  return { name, severity, text: sentence(sender, cause, extra) };
}

/** Rows for records, newest first. Records have no ids, so a key is made from the content. */
export function linesOf(entries: readonly Entry[]): Line[] {
  const repeats = new Map<string, number>();
  const lines = entries.map((entry) => {
    const summary = summarize(entry.data);
    const content = `${entry.time} ${summary.name} ${summary.text}`;
    repeats.set(content, (repeats.get(content) ?? 0) + 1);
    return { ...entry, ...summary, key: `${content} ${repeats.get(content)}` };
  });
  return lines.reverse();
}

/** The columns of a log. */
export const COLUMNS: Column<Line>[] = [
  {
    title: 'Time',
    width: '10rem',
    cell: ({ time }) => h('span', { class: 'muted' }, formatTime(time)),
    sortBy: ({ time }) => time,
  },
  {
    title: 'Severity',
    width: '8.25rem',
    cell: ({ severity }) => severity && severityBadge(severity),
  },
  { title: 'Event', width: '12.5rem', cell: ({ name }) => name, sortBy: ({ name }) => name ?? '' },
  { title: 'Record', cell: ({ text }) => text },
];
