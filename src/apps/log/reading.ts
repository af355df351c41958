import {
  describe,
  type LogChunk,
  type LogChunkRequest,
  type LogRecord,
  VaktError,
} from '../../runtime/index.js';
import type { Event } from '../eva/index.js';
import { isNamed } from './filters.js';
import { logLine } from './formats.js';

/** The most records that one call gives. */
export const MAX_LIMIT = 100_000;

/** Selects the records that match every field given. */
export interface LogQuery {
  /** At or after, and at or before. */
  readonly from?: number | Date;
  readonly to?: number | Date;
  /** The record's `name`; or for a clear or an operator's action, that of its alarm. */
  readonly name?: string | readonly string[];
  /** Found in the record's line of text, whatever the case. */
  readonly text?: string;
  readonly where?: (record: LogRecord) => boolean;
}

/** A running log, or a log's files. */
export interface LogSource {
  info(): Promise<{ end?: unknown }>;
  chunk(request: LogChunkRequest): Promise<LogChunk>;
}

function timeOf(field: string, given: number | Date | undefined): number | undefined {
  const time = given instanceof Date ? given.getTime() : given;
  if (time === undefined || (typeof time === 'number' && !Number.isNaN(time))) return time;
  throw new VaktError('badarg', `${field} is a Date or milliseconds, not ${describe(given)}.`);
}

function matcher(query: LogQuery): (record: LogRecord) => boolean {
  const from = timeOf('from', query.from) ?? -Infinity;
  const to = timeOf('to', query.to) ?? Infinity;
  const names = query.name === undefined ? undefined : [query.name].flat();
  const text = query.text ? String(query.text).toLowerCase() : undefined;
  return (record) =>
    record.time >= from &&
    record.time <= to &&
    (names === undefined || isNamed(names, record.data as Event)) &&
    (text === undefined || logLine(record).toLowerCase().includes(text)) &&
    (query.where?.(record) ?? true);
}

/** Reads on from a place in a log until `eof`, and keeps of each chunk what the query selects. */
export async function* readLogChunks(
  source: LogSource,
  query: LogQuery,
  place: LogChunkRequest,
): AsyncGenerator<LogChunk> {
  const matches = matcher(query);
  const request = { ...place, from: timeOf('from', query.from), to: timeOf('to', query.to) };
  for (let eof = false; !eof; ) {
    const chunk = await source.chunk(request);
    yield { ...chunk, records: chunk.records.filter(matches) };
    request.continuation = chunk.continuation;
    eof = chunk.eof;
  }
}

/** Reads what a log holds now. Records that come meanwhile do not keep it from ending. */
export async function* searchLog(source: LogSource, query: LogQuery): AsyncGenerator<LogChunk> {
  const { end } = await source.info();
  yield* readLogChunks(source, query, { until: end });
}

/** The newest records that a query selects, oldest first, and the place after them. */
export async function latestLogRecords(
  source: LogSource,
  query: LogQuery,
  limit: number,
): Promise<{ records: LogRecord[]; end: unknown }> {
  if (!Number.isInteger(limit) || limit < 0 || limit > MAX_LIMIT) {
    throw new VaktError('badarg', `A limit is from 0 to ${MAX_LIMIT}, not ${describe(limit)}.`);
  }
  const { end } = await source.info();
  let records: LogRecord[] = [];
  if (end === undefined) {
    for await (const chunk of readLogChunks(source, query, {})) {
      records = records.concat(chunk.records);
      records.splice(0, records.length - limit);
    }
    return { records, end };
  }
  for await (const chunk of readLogChunks(source, query, { continuation: end, backward: true })) {
    for (const record of chunk.records) records.push(record);
    if (records.length >= limit) break;
  }
  return { records: records.slice(0, limit).reverse(), end };
}
