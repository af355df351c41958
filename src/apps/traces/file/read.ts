import { existsSync, readdirSync, statSync } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { hasCode, messageOf, printable, VaktError } from '../../../runtime/index.js';
import { traceDirOf } from '../config.js';
import { matcher, NewestTraces, type TraceFilter } from '../filter.js';
import { isNumbered, numberedFiles } from '../segments.js';
import type { Trace } from '../trace.js';
import { TraceParser } from './parser.js';

const CHUNK = 64 * 1024;
/** How often a follower looks for more. */
const POLL_INTERVAL = 200;

/** A filter, and how files are read. */
export interface TraceFileOptions extends TraceFilter {
  /** Goes on as traces are written, also into the aggregator's next file, until `signal` aborts. */
  readonly follow?: boolean;
  readonly signal?: AbortSignal;
  /** Leaves out all but the newest so many of the matches that are there at first. */
  readonly last?: number;
  /** Is told of what was left out: lines that are no traces, and files lost to a wrap. */
  readonly onWarning?: (text: string) => void;
}

/** Some traces, or word that a follower has had all that there is so far. */
type Step = Trace[] | 'idle';

/** A file itself, or the `.traces` files of a folder or a data directory, in their order. */
function filesAt(path: string): string[] {
  if (!statSync(path).isDirectory()) return [path];
  const names = readdirSync(path).filter((name) => name.endsWith('.traces'));
  if (names.length === 0 && existsSync(traceDirOf(path))) return filesAt(traceDirOf(path));
  return names.sort().map((name) => join(path, name));
}

/** The file that the aggregator wrote after this one, if there is one yet. */
function successor(file: string): string | undefined {
  if (!isNumbered(file)) return undefined;
  return numberedFiles(dirname(file)).find((other) => basename(other) > basename(file));
}

/** The file to go on with when this one is done: the next, or itself if it has been begun anew. */
async function sequel(file: string, handle: FileHandle, read: number): Promise<string | undefined> {
  const held = await handle.stat();
  const named = statSync(file, { throwIfNoEntry: false });
  const isAnew = named?.isFile() && (named.ino !== held.ino || named.size < read);
  return isAnew ? file : successor(file);
}

/** Reads one file, and returns the next that a follower should read. */
async function* readOne(
  file: string,
  options: TraceFileOptions,
): AsyncGenerator<Step, string | undefined> {
  const { follow, signal, onWarning } = options;
  const handle = await open(file);
  const parser = new TraceParser(file);
  const buffer = Buffer.allocUnsafe(CHUNK);
  let next: string | undefined;
  try {
    for (let read = 0; !signal?.aborted; ) {
      const { bytesRead } = await handle.read(buffer, 0, CHUNK, null);
      read += bytesRead;
      if (bytesRead > 0) {
        yield parser.push(buffer.subarray(0, bytesRead));
        continue;
      }
      if (!follow || next) break;
      checkRecognised(parser, file);
      // Once there is a next file this one is read again, for what was written just before that.
      next = await sequel(file, handle, read);
      if (next) continue;
      yield parser.pause();
      yield* idle(options);
    }
  } finally {
    await handle.close();
  }
  if (signal?.aborted) return undefined;
  yield parser.end();
  checkRecognised(parser, file);
  if (parser.skipped > 0) onWarning?.(`Lines of ${file} that are in no trace: ${parser.skipped}`);
  return next;
}

function checkRecognised({ isRecognised, skipped }: TraceParser, file: string): void {
  if (isRecognised || skipped === 0) return;
  const text = `${printable(file)} holds no traces: no line has the nine fields, with | between.`;
  throw new VaktError('not_traces', text);
}

async function* idle({ signal }: TraceFileOptions): AsyncGenerator<Step> {
  yield 'idle';
  await setTimeout(POLL_INTERVAL, undefined, { signal }).catch(() => {});
}

async function* readAll(path: string, options: TraceFileOptions): AsyncGenerator<Step> {
  const { follow, signal, onWarning } = options;
  let files = filesAt(path);
  for (; files.length === 0; files = filesAt(path)) {
    if (!follow) throw new VaktError('enoent', `There are no .traces files in ${printable(path)}.`);
    yield* idle(options);
    if (signal?.aborted) return;
  }
  for (let file = files.shift(); file !== undefined && !signal?.aborted; file = files.shift()) {
    const isFollowed = follow && files.length === 0;
    let next: string | undefined;
    try {
      next = yield* readOne(file, { ...options, follow: isFollowed });
    } catch (error) {
      if (!hasCode(error, 'ENOENT') || !isNumbered(file)) throw error;
      onWarning?.(`A wrap dropped ${file} before it was read.`);
      next = isFollowed ? successor(file) : undefined;
    }
    if (next) files.push(next);
  }
}

/** As `readTraceFile`, some traces at a time, which is quicker. */
export async function* readTraceBatches(
  path: string,
  options: TraceFileOptions = {},
): AsyncGenerator<Trace[]> {
  const matches = matcher(options);
  let newest = options.last === undefined ? undefined : new NewestTraces(options.last);
  try {
    for await (const step of readAll(path, options)) {
      if (step === 'idle') {
        if (newest) yield newest.traces;
        newest = undefined;
      } else if (newest) newest.add(step.filter(matches));
      else yield step.filter(matches);
    }
    if (newest) yield newest.traces;
  } catch (cause) {
    if (cause instanceof VaktError) throw cause;
    const name = printable(path);
    if (hasCode(cause, 'ENOENT')) throw new VaktError('enoent', `There is no file ${name}.`);
    throw new VaktError('unreadable', `Cannot read ${name}: ${messageOf(cause)}`, { cause });
  }
}

/**
 * The traces of a file, a folder of them or a data directory, in flat memory and with no node.
 * Fails with `enoent`, `unreadable`, `not_traces` or `newer_format`.
 */
export async function* readTraceFile(
  path: string,
  options: TraceFileOptions = {},
): AsyncGenerator<Trace> {
  for await (const traces of readTraceBatches(path, options)) yield* traces;
}
