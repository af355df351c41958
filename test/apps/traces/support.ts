import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../../support/fixtures.js';

export const PATIENT = { timeout: 20_000 };

/** As an Erlang node writes it: bare line breaks and backslashes, and spaces around fields. */
export const FOREIGN = [
  '<0.45.0>|Meter reader|Plant.Meters|none| 2016/6/13 14:21:16|run-a@host| Plant.Start|6|Café | open',
  '<9097.51.0>|Räknare|Core.Tracker.Instances|14875| 2016/6/10 5:43:31|b@host| Execution|2|Two faults:',
  '  + C:\\new\\table',
  '',
  '  + {error, enoent}',
  '<0.46.0>|Pump|Plant|{3,4}|2016/12/1 00:00:09|run-a@host|Uncategorized|3|Low',
  '',
].join('\n');

export async function all(iterable) {
  const items = [];
  for await (const item of iterable) items.push(item);
  return items;
}

export async function messages(iterable) {
  return (await all(iterable)).map(({ message }) => message);
}

export function numbers(from, to) {
  return Array.from({ length: to - from }, (_, at) => String(from + at));
}

export function fileWith(content, name = 'run.traces') {
  const file = join(tempDir(), name);
  writeFileSync(file, content);
  return file;
}

/** The aggregator's files under a data directory, oldest first. */
export function filesIn(dataDir) {
  const dir = join(dataDir, 'traces');
  return readdirSync(dir)
    .sort()
    .map((name) => ({ path: join(dir, name), text: readFileSync(join(dir, name), 'utf8') }));
}

/** Gathers the messages of an endless iterator in the background. */
export function gather(iterable) {
  const seen = [];
  const ended = (async () => {
    for await (const { message } of iterable) seen.push(message);
  })();
  return { seen, ended };
}
