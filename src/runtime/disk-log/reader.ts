import { decode } from '../codec/codec.js';
import { VaktError } from '../errors.js';
import {
  BLOCK_OVERHEAD,
  type Block,
  checkVersion,
  FILE_HEADER,
  findBlocks,
  MAX_RECORD,
} from './format.js';
import type { Medium } from './medium.js';
import type { LogChunk, LogChunkRequest, LogRecord } from './messages.js';

/** A place between two blocks. */
export interface Position {
  readonly file: number;
  readonly offset: number;
}

/** The offset of a file's first block. */
export const FIRST_BLOCK = FILE_HEADER.length;
const WINDOW = 256 * 1024;
const MAX_BLOCK = MAX_RECORD + BLOCK_OVERHEAD;

/** Blocks that were found, and the offset from which to go on. */
interface Step {
  readonly blocks: Block[];
  readonly offset: number;
}

/** The next blocks after `start`. If none are left before `end`, the offset stays. */
export function stepForward(medium: Medium, file: number, start: number, end: number): Step {
  for (let window = WINDOW; ; window *= 2) {
    const blocks = findBlocks(medium.read(file, start, Math.min(start + window, end)), start);
    const last = blocks.at(-1);
    if (last || start + window >= end) return { blocks, offset: last?.end ?? start };
    if (window > 2 * MAX_BLOCK) return { blocks, offset: start + window - MAX_BLOCK };
  }
}

function stepBackward(medium: Medium, file: number, end: number): Step {
  for (let window = WINDOW; ; window *= 2) {
    const start = Math.max(end - window, FIRST_BLOCK);
    const blocks = findBlocks(medium.read(file, start, end), start);
    if (start === FIRST_BLOCK) return { blocks, offset: start };
    if (blocks[0]) return { blocks, offset: blocks[0].start };
    if (window > 2 * MAX_BLOCK) return { blocks, offset: start + MAX_BLOCK };
  }
}

function positionOf(continuation: unknown): Position | undefined {
  if (continuation === undefined) return undefined;
  const { file, offset } = { ...(continuation as Position) };
  if (Number.isSafeInteger(file) && Number.isSafeInteger(offset) && offset >= FIRST_BLOCK) {
    return { file, offset };
  }
  throw new VaktError('badarg', 'That continuation did not come from a disk log.');
}

/** Decodes the blocks that were found in `span` bytes, and counts the bytes that held none. */
function contents(
  blocks: readonly Block[],
  span: number,
  { from = -Infinity, to = Infinity }: LogChunkRequest,
): { records: LogRecord[]; bytes: number; badBytes: number } {
  const records: LogRecord[] = [];
  let badBytes = span;
  for (const { start, end, time, array } of blocks) {
    try {
      if (time >= from && time <= to) {
        for (const batch of decode(array) as unknown[][]) {
          for (const data of batch) records.push({ time, data });
        }
      }
      badBytes -= end - start;
    } catch {
      // A record that was not made by `encode` spoils its block, and no more.
    }
  }
  return { records, bytes: span, badBytes };
}

function forward(medium: Medium, request: LogChunkRequest): LogChunk {
  const asked = positionOf(request.continuation);
  const until = positionOf(request.until);
  // The list comes first: a file that has a successor in it has all its blocks.
  const [file, next] = medium
    .list()
    .filter((found) => found >= (asked?.file ?? 0) && found <= (until?.file ?? Infinity));
  if (file === undefined) {
    const overtaken = asked !== undefined && (medium.list()[0] ?? 0) > asked.file;
    return { records: [], continuation: asked, eof: true, overtaken };
  }
  checkVersion(medium.read(file, 0, FIRST_BLOCK), medium.place);
  const start = file === asked?.file ? asked.offset : FIRST_BLOCK;
  const end = Math.max(file === until?.file ? until.offset : medium.size(file), start);
  const { blocks, offset } = stepForward(medium, file, start, end);
  const isSpent = offset === start || offset === end;
  const movesOn = isSpent && next !== undefined;
  return {
    ...contents(blocks, (movesOn ? end : offset) - start, request),
    continuation: movesOn ? { file: next, offset: FIRST_BLOCK } : { file, offset },
    eof: isSpent && !movesOn,
    overtaken: asked !== undefined && file !== asked.file,
  };
}

function backward(medium: Medium, request: LogChunkRequest): LogChunk {
  const asked = positionOf(request.continuation);
  const files = medium.list().filter((found) => found <= (asked?.file ?? Infinity));
  const file = files.pop();
  if (file === undefined) return { records: [], continuation: asked, eof: true };
  checkVersion(medium.read(file, 0, FIRST_BLOCK), medium.place);
  const endOf = (of: number): number => Math.max(medium.size(of), FIRST_BLOCK);
  const end = file === asked?.file ? asked.offset : endOf(file);
  const { blocks, offset } = stepBackward(medium, file, end);
  const { records, ...counts } = contents(blocks, end - offset, request);
  const previous = offset === FIRST_BLOCK ? files.pop() : undefined;
  return {
    records: records.reverse(),
    ...counts,
    continuation:
      previous === undefined ? { file, offset } : { file: previous, offset: endOf(previous) },
    eof: offset === FIRST_BLOCK && previous === undefined,
  };
}

/** Reads about 256 kB of a log, which may be written meanwhile, here or by another program. */
export function readChunk(medium: Medium, request: LogChunkRequest): LogChunk {
  return request.backward ? backward(medium, request) : forward(medium, request);
}

/** One file of a log. */
export interface LogFile {
  /** How many records were logged before it. */
  readonly number: number;
  size: number;
}

/** What a log's files hold. */
export interface Survey {
  readonly files: LogFile[];
  /** The number that the next record gets. */
  readonly next: number;
  /** The place after the last sound block. */
  readonly end: Position | undefined;
}

/** Checks the version of every file, and reads the newest through. It changes nothing. */
export function survey(medium: Medium): Survey {
  const files = medium.list().map((number) => ({ number, size: medium.size(number) }));
  for (const { number } of files) checkVersion(medium.read(number, 0, FIRST_BLOCK), medium.place);
  const newest = files.at(-1);
  if (!newest) return { files, next: 0, end: undefined };
  let next = newest.number;
  let sound = FIRST_BLOCK;
  for (let start = FIRST_BLOCK; ; ) {
    const { blocks, offset } = stepForward(medium, newest.number, start, newest.size);
    if (offset === start) return { files, next, end: { file: newest.number, offset: sound } };
    for (const { count } of blocks) next += count;
    sound = blocks.at(-1)?.end ?? sound;
    start = offset;
  }
}
