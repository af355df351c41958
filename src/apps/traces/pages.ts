import { LineParser } from './format.js';
import type { Cursor, Page, PageRequest } from './messages.js';
import type { Segment } from './segments.js';
import type { Trace } from './trace.js';

/** The byte that ends a line. */
export const NEWLINE = 0x0a;
/** The bytes in a page, unless one line has more. */
const PAGE = 128 * 1024;
/** More than the bytes in a header. */
const HEADER_ROOM = 256;

/** How many lines end in `bytes`. */
export function countLines(bytes: Buffer): number {
  let count = 0;
  for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) count++;
  return count;
}

/** The bytes that a file's header takes, with its line break. */
export function headerOf(segment: Segment): Buffer {
  const bytes = segment.read(0, HEADER_ROOM);
  return bytes.subarray(0, bytes.indexOf(NEWLINE) + 1);
}

/** The place before a file's first trace. */
export function startOf(segment: Segment): Cursor {
  return { file: segment.first, offset: headerOf(segment).length, count: segment.first };
}

function linesAfter(segment: Segment, start: number, limit: number): Buffer {
  for (let size = PAGE; ; size *= 4) {
    const bytes = segment.read(start, Math.min(start + size, limit));
    const length = bytes.lastIndexOf(NEWLINE) + 1;
    if (length > 0 || start + size >= limit) return bytes.subarray(0, length);
  }
}

function linesBefore(segment: Segment, end: number): Buffer {
  for (let size = PAGE; ; size *= 4) {
    const bytes = segment.read(Math.max(end - size, 0), end);
    // What comes before the first line break is a part of a line, or the header.
    const lines = bytes.subarray(bytes.indexOf(NEWLINE) + 1);
    if (lines.length > 0 || size >= end) return lines;
  }
}

function lastPage(cursor: Cursor, missed = 0): Page {
  return { bytes: Buffer.alloc(0), first: cursor.count, cursor, eof: true, missed };
}

function pageAfter(segments: readonly Segment[], given: Cursor, until: Cursor): Page {
  let cursor = given;
  let missed = 0;
  for (const segment of segments) {
    if (segment.first < cursor.file) continue;
    if (segment.first > cursor.file || cursor.offset === 0) {
      missed += Math.max(Math.min(segment.first, until.count) - cursor.count, 0);
      cursor = startOf(segment);
    }
    if (cursor.file > until.file) break;
    const { file, offset, count } = cursor;
    const bytes = linesAfter(segment, offset, file === until.file ? until.offset : segment.size);
    if (bytes.length === 0) continue;
    cursor = { file, offset: offset + bytes.length, count: count + countLines(bytes) };
    const eof = file === until.file && cursor.offset >= until.offset;
    return { bytes, first: count, cursor, eof, missed };
  }
  return lastPage(cursor, missed);
}

function pageBefore(segments: readonly Segment[], cursor: Cursor): Page {
  for (const segment of segments.toReversed()) {
    if (segment.first > cursor.file) continue;
    const end = segment.first === cursor.file ? cursor.offset : segment.size;
    const bytes = linesBefore(segment, end);
    if (bytes.length === 0) continue;
    const count = cursor.count - countLines(bytes);
    const before = { file: segment.first, offset: end - bytes.length, count };
    return { bytes, first: count, cursor: before, eof: false, missed: 0 };
  }
  return lastPage(cursor);
}

/** Reads a page of files that end at `end`. */
export function readPage(segments: readonly Segment[], request: PageRequest, end: Cursor): Page {
  const { cursor, until = end, backward } = request;
  return backward ? pageBefore(segments, cursor) : pageAfter(segments, cursor, until);
}

/** A trace of the aggregator's, with the number of those before it. */
export interface NumberedTrace extends Trace {
  readonly number: number;
}

/** The traces on a page, oldest first. A damaged line is left out. */
export function tracesOf({ bytes, first }: Page): NumberedTrace[] {
  const parser = new LineParser();
  const lines = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString().split('\n');
  const traces: NumberedTrace[] = [];
  for (const [at, line] of lines.entries()) {
    const trace = parser.parse(line);
    if (trace) traces.push(Object.assign(trace, { number: first + at }));
  }
  return traces;
}
