import { existsSync } from 'node:fs';
import { setImmediate, setTimeout } from 'node:timers/promises';
import { type Command, Option } from 'commander';
import {
  DiskLogFiles,
  type LogChunk,
  type LogRecord,
  printable,
  VaktError,
} from '../../../runtime/index.js';
import {
  LOG_FORMATS,
  type LogQuery,
  latestLogRecords,
  logDirOf,
  readLogChunks,
} from '../../log/index.js';
import { repeated } from '../arguments.js';
import { parseCount, parseTime, print, writeFile } from '../records.js';

/** How often `tail --follow` looks for more, and how often an export tells how far it is. */
const POLL_INTERVAL = 200;
const PROGRESS_INTERVAL = 1000;

interface Flags extends Pick<LogQuery, 'from' | 'to' | 'name' | 'text'> {
  dataDir: string;
  dir?: string;
  format?: keyof typeof LOG_FORMATS;
  json?: boolean;
  lines?: number;
  follow?: boolean;
  output?: string;
}

function directory({ dir, dataDir }: Flags): string {
  if (existsSync(dir ?? dataDir)) return dir ?? logDirOf(dataDir);
  const advice = 'Give --data-dir; a node that has none keeps its logs in memory.';
  throw new VaktError('no_such_dir', `There is no directory ${dir ?? dataDir}. ${advice}`);
}

function find(name: string, flags: Flags): DiskLogFiles {
  const dir = directory(flags);
  const logs = DiskLogFiles.list(dir);
  const found = logs.find((log) => log.name === name);
  if (found) return found;
  const others = logs.map((log) => log.name).join(', ') || 'none';
  throw new VaktError('no_such_log', printable(`${dir} has no log ${name}. It has: ${others}.`));
}

function formatOf({ format, json, output }: Flags): (typeof LOG_FORMATS)['text'] {
  const byName = /\.(csv|jsonl)$/.exec(output ?? '')?.[1] as Flags['format'];
  return LOG_FORMATS[format ?? (json ? 'jsonl' : (byName ?? 'text'))];
}

async function* linesOf(
  chunks: AsyncIterable<Partial<LogChunk>>,
  flags: Flags,
): AsyncGenerator<string> {
  const { header, line } = formatOf(flags);
  if (header) yield `${header}\n`;
  for await (const { records = [], badBytes, overtaken } of chunks) {
    if (badBytes) console.error(`vakt: skipped ${badBytes} damaged bytes`);
    if (overtaken) console.error('vakt: the log wrapped while it was read; records were missed');
    if (records.length > 0) yield records.map((record) => `${line(record)}\n`).join('');
    // Reading never waits, so signals and a closed pipe would otherwise go unseen.
    await setImmediate();
  }
}

async function summary(log: DiskLogFiles): Promise<Record<string, string | number | null>> {
  const { records, size } = await log.info();
  const time = (record: LogRecord | undefined): string | null =>
    record ? new Date(record.time).toJSON() : null;
  const [oldest] = (await log.chunk()).records;
  const [newest] = (await latestLogRecords(log, {}, 1)).records;
  return { name: log.name, records, bytes: size, oldest: time(oldest), newest: time(newest) };
}

async function list(flags: Flags): Promise<void> {
  const dir = directory(flags);
  const logs = await Promise.all(DiskLogFiles.list(dir).map(summary));
  if (flags.json) return print([`${JSON.stringify(logs)}\n`]);
  if (!logs[0]) return console.error(`There are no logs in ${dir}.`);
  const titles = Object.keys(logs[0]).map((title) => title.toUpperCase());
  const cells = logs.map((log) => Object.values(log).map((cell) => printable(String(cell ?? '-'))));
  const rows = [titles, ...cells];
  const widths = titles.map((_, at) => Math.max(...rows.map((row) => row[at]?.length ?? 0)));
  const lines = rows.map((row) => row.map((cell, at) => cell.padEnd(widths[at] ?? 0)).join('  '));
  return print(lines.map((line) => `${line.trimEnd()}\n`));
}

async function show(name: string, flags: Flags): Promise<void> {
  const log = find(name, flags);
  await print(linesOf(readLogChunks(log, flags, { until: (await log.info()).end }), flags));
}

async function* tailOf(log: DiskLogFiles, flags: Flags): AsyncGenerator<Partial<LogChunk>> {
  const { records, end } = await latestLogRecords(log, flags, flags.lines ?? 10);
  yield { records };
  for (let continuation = end; flags.follow; await setTimeout(POLL_INTERVAL)) {
    for await (const chunk of readLogChunks(log, flags, { continuation })) {
      continuation = chunk.continuation;
      yield chunk;
    }
  }
}

async function* withProgress(log: DiskLogFiles, flags: Flags): AsyncGenerator<LogChunk> {
  const { end, size } = await log.info();
  const lineEnd = process.stderr.isTTY ? '\r' : '\n';
  let toldAt = performance.now();
  let count = 0;
  let read = 0;
  for await (const chunk of readLogChunks(log, flags, { until: end })) {
    yield chunk;
    count += chunk.records.length;
    read += chunk.bytes ?? 0;
    if (performance.now() - toldAt < PROGRESS_INTERVAL) continue;
    toldAt = performance.now();
    process.stderr.write(`${Math.floor((100 * read) / size)}%, ${count} records${lineEnd}`);
  }
  console.error(`Exported ${count} record${count === 1 ? '' : 's'}.`);
}

async function exportLog(name: string, flags: Flags): Promise<void> {
  const text = linesOf(withProgress(find(name, flags), flags), flags);
  await (flags.output === undefined ? print(text) : writeFile(flags.output, text));
}

function subcommand(parent: Command, name: string, description: string): Command {
  return parent
    .command(name)
    .description(description)
    .option('--data-dir <dir>', "the node's data directory", 'data')
    .option('--dir <dir>', 'the directory of the logs, if log.dir puts them elsewhere')
    .option('--json', 'print JSON');
}

function reader(parent: Command, name: string, description: string): Command {
  const formats = new Option('--format <format>', 'how to write records (default: text)');
  return subcommand(parent, name, description)
    .argument('[log]', 'the name of the log', 'events')
    .option('--from <time>', 'from this time (UTC unless it has a zone) or age, as 2h', parseTime)
    .option('--to <time>', 'up to this time or age', parseTime)
    .option('--name <name>', 'only this event or alarm; may be repeated', repeated(String))
    .option('--text <text>', 'only records that hold this text')
    .addOption(formats.choices(Object.keys(LOG_FORMATS)));
}

/** Adds `vakt log`. */
export function addLog(program: Command): void {
  const log = program.command('log').description('read the logs of a node, running or not');
  subcommand(log, 'list', 'list the logs').action(list);
  reader(log, 'show', 'print the records of a log').action(show);
  reader(log, 'tail', 'print the newest records of a log')
    .option('-n, --lines <count>', 'how many (default: 10)', parseCount)
    .option('-f, --follow', 'go on printing as records come')
    .action((name: string, flags: Flags) =>
      print(linesOf(tailOf(find(name, flags), flags), flags)),
    );
  reader(log, 'export', 'write a log to a file, and tell how far it has come')
    .option('-o, --output <file>', 'where to; .csv or .jsonl chooses the format (default: stdout)')
    .action(exportLog);
}
