import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startSystem, tempDir } from '../../support/fixtures.js';
import { launchVakt, runVakt } from '../../support/programs.js';

const DAY = 86_400_000;

async function node() {
  const dataDir = tempDir();
  const vakt = await startSystem({ dataDir });
  await vakt.log.create('empty');
  const events = vakt.log.get('events');
  await events.log({ name: 'up', sender: '=cmd' }, DAY);
  await events.log({ name: 'down', cause: 'two\nlines' }, 2 * DAY);
  await events.log({ name: 'up' }, 3 * DAY);
  const log = (...args) => runVakt(['log', ...args, '--data-dir', dataDir]);
  return { ...vakt, dataDir, events, log };
}

test("a dead node's logs are listed, filtered and exported, and left as they are", async () => {
  const { log, stop, dataDir } = await node();
  await stop();
  const file = join(dataDir, 'logs/events', readdirSync(join(dataDir, 'logs/events'))[0]);
  appendFileSync(file, 'a torn tail');
  const before = readFileSync(file);
  const output = join(dataDir, 'out.csv');
  const [list, byTime, exported] = await Promise.all([
    log('list', '--json'),
    log('show', '--from', '1970-01-03', '--to', '1970-01-03T01:00+01:00'),
    log('export', 'events', '--name', 'up', '-o', output),
  ]);
  expect(JSON.parse(list.stdout).slice(0, 2)).toMatchObject([
    { name: 'empty', records: 0, oldest: null },
    { name: 'events', records: 3, oldest: '1970-01-02T00:00:00.000Z' },
  ]);
  expect(byTime.stdout).toBe('1970-01-03T00:00:00.000Z down cause="two\\nlines"\n');
  expect(exported).toMatchObject({ code: 0, stdout: '', stderr: 'Exported 2 records.\n' });
  expect(readFileSync(output, 'utf8').split('\n')).toEqual([
    'time,name,severity,sender,cause,data',
    "1970-01-02T00:00:00.000Z,up,,'=cmd,,",
    '1970-01-04T00:00:00.000Z,up,,,,',
    '',
  ]);
  expect(readFileSync(file)).toEqual(before);
});

test('tail follows a running node', async () => {
  const { events, dataDir } = await node();
  const tail = launchVakt(['log', 'tail', '-n', '1', '-f', '--json', '--data-dir', dataDir]);
  await tail.waitFor(/"up"/);
  await events.log({ name: 'later' });
  await tail.waitFor(/"later".*\n/);
  const lines = tail.output.stdout.trim().split('\n');
  expect(lines.map((line) => JSON.parse(line).data.name)).toEqual(['up', 'later']);
});

test('a failure names its cause with status 1, and wrong usage is status 2', async () => {
  const { log, dataDir } = await node();
  const results = await Promise.all([
    log('show', 'evnts'),
    log('export', '-o', join(dataDir, 'absent/out')),
    log('show', '--from', '2030-02-31'),
  ]);
  expect(results).toMatchObject([
    { code: 1, stderr: expect.stringContaining('has no log evnts. It has: empty, events') },
    { code: 1, stderr: expect.stringContaining('cannot be written: ENOENT') },
    { code: 2, stderr: expect.stringContaining('Write a time as') },
  ]);
});
