import { type LogRecord, Pid, printable } from '../../runtime/index.js';

/** Gives a record as one line, without its line break. */
export type LogFormat = (record: LogRecord) => string;

/** The fields that lead a line and have columns of their own in CSV. */
const COLUMNS = ['name', 'severity', 'sender', 'cause'];
/** The latest time that a Date can hold. */
const MAX_TIME = 8.64e15;

function isoTime(time: number): string {
  return Math.abs(time) <= MAX_TIME ? new Date(time).toISOString() : String(time);
}

function isFields(data: unknown): data is Record<string, unknown> {
  return (
    typeof data === 'object' && data !== null && Object.getPrototypeOf(data) === Object.prototype
  );
}

// `this[key]` is the value before its own toJSON, which for bytes would be a list of numbers.
function jsonValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (typeof original === 'bigint') return String(original);
  if (typeof original === 'number') return Number.isFinite(original) ? value : String(original);
  if (original instanceof Uint8Array) return `0x${Buffer.from(original).toString('hex')}`;
  if (original instanceof Map || original instanceof Set) return [...original];
  if (original instanceof Pid) return String(original);
  if (original instanceof Error) {
    return { ...original, name: original.name, message: original.message };
  }
  return value;
}

/** Any data as JSON on one line, with nothing in it that a terminal would obey. */
function json(data: unknown): string {
  return printable(JSON.stringify(data, jsonValue) ?? 'null');
}

/** A plain word stands as it is. Other text is quoted, so that it cannot pass for a field. */
function word(value: unknown): string {
  return typeof value === 'string' && /^[\w.:/@+-]+$/.test(value) ? value : json(value);
}

/** The fields of a record, but for those that are empty or repeat its time. */
function fieldsOf({ time, data }: LogRecord<Record<string, unknown>>): [string, unknown][] {
  return Object.entries(data).filter(
    ([key, value]) => value !== undefined && !(key === 'time' && value === time),
  );
}

/** A record as text: its time, its name if it has one, and `field=value` for the rest. */
export function logLine({ time, data }: LogRecord): string {
  if (typeof data === 'string') return `${isoTime(time)} ${printable(data)}`;
  if (!isFields(data)) return `${isoTime(time)} ${json(data)}`;
  const fields = fieldsOf({ time, data });
  const leading = COLUMNS.flatMap((column) => fields.filter(([key]) => key === column));
  const words = [...leading, ...fields.filter(([key]) => !COLUMNS.includes(key))].map(
    ([key, value]) => (key === 'name' ? word(value) : `${word(key)}=${word(value)}`),
  );
  return [isoTime(time), ...words].join(' ');
}

/** A record as a line of JSON Lines. */
export function jsonLine({ time, data }: LogRecord): string {
  return `{"time":"${isoTime(time)}","data":${json(data)}}`;
}

function csvCell(value: unknown): string {
  if (value === undefined) return '';
  if (typeof value === 'number') return String(value);
  const text = typeof value === 'string' ? printable(value) : json(value);
  // A spreadsheet would run a cell that starts like a formula.
  const inert = /^\s*[=+\-@]/.test(text) ? `'${text}` : text;
  return /[",;]/.test(inert) ? `"${inert.replaceAll('"', '""')}"` : inert;
}

/** The first line of CSV. */
export const CSV_HEADER = ['time', ...COLUMNS, 'data'].join(',');

/** A record as a line of CSV. What has no column of its own is JSON in the last. */
export function csvLine({ time, data }: LogRecord): string {
  const fields = isFields(data) ? data : {};
  const others = fieldsOf({ time, data: fields }).filter(([key]) => !COLUMNS.includes(key));
  const rest = others.length > 0 ? Object.fromEntries(others) : undefined;
  const cells = [...COLUMNS.map((column) => fields[column]), isFields(data) ? rest : data];
  return [isoTime(time), ...cells.map(csvCell)].join(',');
}

/** The formats that every log has, each with the line that goes before the records. */
export const LOG_FORMATS: Readonly<
  Record<'text' | 'jsonl' | 'csv', { readonly line: LogFormat; readonly header?: string }>
> = {
  text: { line: logLine },
  jsonl: { line: jsonLine },
  csv: { line: csvLine, header: CSV_HEADER },
};

/** Records as lines, each with its line break. */
export function formatRecords(records: readonly LogRecord[], format: LogFormat): string {
  return records.map((record) => `${format(record)}\n`).join('');
}
