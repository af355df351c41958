import { basename, resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import { printable } from '../../../runtime/index.js';
import {
  exportTraces,
  readTraceBatches,
  TRACE_FORMATS,
  TRACE_SEVERITIES,
  type Trace,
  type TraceBatches,
  type TraceExport,
  type TraceFilter,
  type TraceSeverity,
  TraceTally,
} from '../../traces/index.js';
import { repeated } from '../arguments.js';
import { parseCount, parseTime, print, writeFile } from '../records.js';

type Format = NonNullable<TraceExport['format']>;

interface Flags extends Omit<TraceFilter, 'severities' | 'location'> {
  severity?: TraceSeverity[];
  node?: string;
  lines?: number;
  follow?: boolean;
  emitters?: boolean;
  format?: Format;
  json?: boolean;
  output?: string;
  title?: string;
  font?: string;
}

function parseSeverity(text: string): TraceSeverity {
  const severity = TRACE_SEVERITIES.find((known) => known === text.toLowerCase());
  if (severity) return severity;
  throw new InvalidArgumentError(`A severity is one of ${TRACE_SEVERITIES.join(', ')}.`);
}

function formatOf({ format, json, output }: Flags): Format {
  const byName = TRACE_FORMATS.find((known) => output?.toLowerCase().endsWith(`.${known}`));
  return format ?? (json ? 'jsonl' : (byName ?? 'text'));
}

function batchesOf(path: string, flags: Flags): AsyncGenerator<Trace[]> {
  return readTraceBatches(path, {
    ...flags,
    severities: flags.severity,
    location: flags.node,
    last: flags.lines,
    onWarning: (text) => console.error(`vakt: ${printable(text)}`),
  });
}

async function* emitterTable(batches: TraceBatches, { json }: Flags): AsyncGenerator<string> {
  const tally = new TraceTally();
  for await (const traces of batches) tally.add(traces);
  if (json) return yield `${printable(JSON.stringify(tally.emitters))}\n`;
  const row = (counts: readonly (string | number)[], emitter: string): string =>
    `${counts.map((count) => String(count).padStart(8)).join(' ')}  ${emitter}\n`;
  const titles = TRACE_SEVERITIES.map((severity) => severity.toUpperCase());
  yield row(titles, 'EMITTER');
  for (const { category, name, counts } of tally.emitters) {
    const figures = TRACE_SEVERITIES.map((severity) => counts[severity]);
    yield row(figures, printable(`${category}/${name}`));
  }
}

async function browse(path: string, flags: Flags, command: Command): Promise<void> {
  const { output, follow, font: fontFile, title = `Traces of ${basename(resolve(path))}` } = flags;
  const format = formatOf(flags);
  if (format === 'pdf' && (follow || (output === undefined && process.stdout.isTTY))) {
    command.error('error: a PDF report needs --output FILE, and cannot follow');
  }
  if (output !== undefined && resolve(output) === resolve(path)) {
    command.error('error: --output would replace the file that is read');
  }
  const batches = batchesOf(path, flags);
  const pieces = flags.emitters
    ? emitterTable(batches, flags)
    : exportTraces(batches, { format, title, fontFile });
  await (output === undefined ? print(pieces) : writeFile(output, pieces));
}

/** Adds `vakt traces`. */
export function addTraces(program: Command): void {
  const follow = new Option('-f, --follow', 'go on printing as traces come');
  const emitters = new Option('--emitters', 'count the traces by emitter and severity');
  const format = new Option('--format <format>', 'how to write traces (default: text)');
  program
    .command('traces')
    .description('browse, follow or export traces, of a node that is running or not')
    .argument('[file]', 'a .traces file, a folder of them, or a data directory', 'data')
    .option('--level <severity>', 'only this severity and graver ones', parseSeverity)
    .option('--severity <severity>', 'only this severity; may be repeated', repeated(parseSeverity))
    .option('--name <name>', 'only the emitter of this name or id')
    .option('--category <category>', 'only emitters in or under this dotted category')
    .option('--topic <category>', 'only messages in or under this dotted category')
    .option('--node <name>', 'only traces from this node')
    .option('--text <text>', 'only traces that hold this text, whatever its case')
    .option('--from <time>', 'from this time (UTC unless it has a zone) or age, as 2h', parseTime)
    .option('--to <time>', 'up to this time or age', parseTime)
    .option('-n, --lines <count>', 'only the newest so many', parseCount)
    .addOption(follow.conflicts(['output', 'emitters']))
    .addOption(emitters.conflicts('format'))
    .addOption(format.choices(TRACE_FORMATS))
    .option('--json', 'print JSON')
    .option('-o, --output <file>', 'where to; .pdf, .jsonl or .traces chooses the format')
    .option('--title <title>', 'the heading of a PDF report')
    .option('--font <file>', 'a TrueType or OpenType font for a PDF report')
    .action(browse);
}
