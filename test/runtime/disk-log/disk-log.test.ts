import { appendFileSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { DiskLog, DiskLogFiles, diskLog, supervisor } from 'vakt/runtime';
import { describe, expect, test } from 'vitest';
import { tempDir, testNode } from '../../support/fixtures.js';
import { launch } from '../../support/programs.js';

async function open(options) {
  const { node, clock, reports } = testNode();
  const child = diskLog({ name: 'x', fsync: false, ...options });
  await node.start(supervisor({ intensity: 5, children: [child] }));
  return { node, clock, child, reports, log: new DiskLog(node, options?.name ?? 'x') };
}

async function chunks(log, request = {}) {
  const all = [await log.chunk(request)];
  while (!all.at(-1).eof) {
    all.push(await log.chunk({ ...request, continuation: all.at(-1).continuation }));
  }
  return all;
}

const readAll = async (log, request) =>
  (await chunks(log, request)).flatMap(({ records }) => records.map(({ data }) => data));
const range = (from, to) => Array.from({ length: to - from }, (_, at) => from + at);
const filesOf = (dir) => readdirSync(join(dir, 'x')).map((name) => join(dir, 'x', name));
const sizeOf = (dir) => filesOf(dir).reduce((sum, file) => sum + statSync(file).size, 0);

function subscriber(node) {
  const notices = [];
  const pid = node.spawn(async (self) => {
    for (;;) notices.push((await self.receive()).info);
  });
  return { pid, notices };
}

describe.each([
  ['on disk', () => tempDir()],
  ['in memory', () => undefined],
])('a log %s', (_, makeDir) => {
  test('gives back copies of any data, with their times', async () => {
    const { log } = await open({ dir: makeDir() });
    const data = { text: 'å\n', big: 2n ** 70n, bytes: Buffer.from([0xc1]), set: new Set([1]) };
    log.alog(data, 5);
    const expected = { ...data };
    data.text = 'changed';
    await log.logAll([undefined, null], 7);
    expect((await log.chunk()).records).toEqual([
      { time: 5, data: expected },
      { time: 7, data: undefined },
      { time: 7, data: null },
    ]);
  });

  test('stays within its size, and holds the newest records in order both ways', async () => {
    const sizes = fc.array(fc.array(fc.nat(220), { maxLength: 8 }), { maxLength: 40 });
    const settings = fc.record({
      maxSize: fc.integer({ min: 300, max: 5000 }),
      wrapPercentage: fc.integer({ min: 1, max: 100 }),
    });
    const property = fc.asyncProperty(settings, sizes, async (options, batches) => {
      const dir = makeDir();
      const { log, node, clock } = await open({ dir, ...options });
      const { pid, notices } = subscriber(node);
      await log.subscribe(pid);
      const written = [];
      for (const batch of batches) {
        const records = batch.map((size, at) => [written.length + at, 'x'.repeat(size)]);
        written.push(...records);
        await log.logAll(records);
        const { size } = await log.info();
        expect(size).toBeLessThanOrEqual(options.maxSize);
        if (dir && size > 0) expect(sizeOf(dir)).toBe(size);
      }
      await clock.advance(1);
      const lost = notices.reduce((sum, notice) => sum + notice.lost, 0);
      expect(await readAll(log)).toEqual(written.slice(lost));
      expect(await readAll(log, { backward: true })).toEqual(written.slice(lost).reverse());
      expect((await log.info()).records).toBe(written.length - lost);
    });
    await fc.assert(property, { seed: 5, numRuns: 20 });
  });

  test('a wrap frees its percentage and no more', async () => {
    const { log } = await open({ dir: makeDir(), maxSize: 10_000, wrapPercentage: 10 });
    for (let at = 0; at < 400; at++) {
      await log.log('x'.repeat(50));
      if (at > 200) expect((await log.info()).size).toBeGreaterThan(8900);
    }
  });

  test('a continuation follows the writer, and says when a wrap has overtaken it', async () => {
    const { log } = await open({ dir: makeDir(), maxSize: 2000, wrapPercentage: 10 });
    let { continuation } = await log.chunk();
    for (let at = 0; at < 200; at++) {
      await log.log(at);
      const read = await chunks(log, { continuation });
      expect(read.flatMap(({ records }) => records)).toMatchObject([{ data: at }]);
      continuation = read.at(-1).continuation;
    }
    for (let at = 200; at < 400; at++) await log.log(at);
    expect(await log.chunk({ continuation })).toMatchObject({ overtaken: true });
  });

  test('reading stops at an earlier end, and keeps to a span of time', async () => {
    const { log } = await open({ dir: makeDir() });
    for (const at of range(0, 5)) await log.log(at, at);
    const { end } = await log.info();
    await log.log(5, 5);
    expect(await readAll(log, { until: end })).toEqual(range(0, 5));
    expect(await readAll(log, { from: 2, to: 3 })).toEqual([2, 3]);
  });

  test('records larger than a chunk are read both ways', async () => {
    const { log } = await open({ dir: makeDir(), maxSize: 20_000_000, wrapPercentage: 100 });
    const lengths = [1, 4_000_000, 2, 300_000, 3];
    await log.logAll(lengths.map((length) => 'x'.repeat(length)));
    const read = async (request) => (await readAll(log, request)).map(({ length }) => length);
    expect(await read()).toEqual(lengths);
    expect(await read({ backward: true })).toEqual(lengths.toReversed());
  });

  test('a halt log fills up, says so, and keeps its oldest records', async () => {
    const { log, node } = await open({ dir: makeDir(), kind: 'halt', maxSize: 1000 });
    const { pid, notices } = subscriber(node);
    await log.subscribe(pid);
    await expect(log.logAll(range(0, 2000))).rejects.toMatchObject({ code: 'full' });
    const { records, size, discarded } = await log.info();
    expect(size).toBeGreaterThan(940);
    expect(size).toBeLessThanOrEqual(1000);
    expect(await readAll(log)).toEqual(range(0, records));
    expect(records + discarded).toBe(2000);
    expect(notices).toEqual([{ type: 'error_status', status: 'full' }]);
  });

  test('a blocked log discards what it is sent, and can be read', async () => {
    const { log } = await open({ dir: makeDir() });
    log.alog(1);
    await log.block();
    log.alog(2);
    await expect(log.log(3)).rejects.toMatchObject({ code: 'blocked_log' });
    expect(await readAll(log)).toEqual([1]);
    await log.unblock();
    await log.log(4);
    expect(await readAll(log)).toEqual([1, 4]);
    expect(await log.info()).toMatchObject({ discarded: 2 });
  });

  test('what was written outlives a kill of its process', async () => {
    const { log, node, child } = await open({ dir: makeDir() });
    await log.log(1);
    node.exit(child.name, 'kill');
    await expect.poll(() => log.log(2).then(() => readAll(log))).toEqual([1, 2]);
  });
});

test('bad input is refused, and the log lives on', async () => {
  const { log, node, child } = await open({ maxSize: 500 });
  const pid = node.whereis(child.name);
  const code = (work) => work.catch((error) => error.code);
  expect(await code(log.log(() => {}))).toBe('bad_data');
  expect(await code(log.logAll(['fits', 'x'.repeat(500)]))).toBe('too_large');
  expect(await code(log.log(1, Number.NaN))).toBe('badarg');
  expect(await code(log.chunk({ continuation: 'start' }))).toBe('badarg');
  expect(await code(log.subscribe('me'))).toBe('badarg');
  expect(await code(node.call(pid, { type: 'log', time: 1, batches: [{}] }))).toBe('badarg');
  expect(await node.call(pid, { type: 'info' })).toMatchObject({ records: 0 });
});

test('no name leads out of the directory', async () => {
  const root = tempDir();
  const dir = join(root, 'logs');
  const names = ['..', '../up', '/etc/x', '%2E%2E', 'a\\b', 'line\nbreak', 'ölog'].sort();
  for (const name of names) await (await open({ dir, name })).log.log(name);
  expect(readdirSync(root)).toEqual(['logs']);
  expect(DiskLogFiles.list(dir).map(({ name }) => name)).toEqual(names);
  for (const name of ['', 'x'.repeat(128)]) expect(() => diskLog({ name })).toThrow(/1 to 127/);
});

describe('after a crash', () => {
  async function written(count) {
    const dir = tempDir();
    const { log, node } = await open({ dir });
    for (const at of range(0, count)) await log.log(at);
    await node.stop();
    const [file] = filesOf(dir);
    return { dir, file, bytes: readFileSync(file) };
  }

  test('a file that is cut at any byte opens with its whole records', async () => {
    const { dir, file, bytes } = await written(3);
    const blockSize = (bytes.length - 8) / 3;
    for (let length = 0; length < bytes.length; length++) {
      writeFileSync(file, bytes.subarray(0, length));
      const { log, node } = await open({ dir });
      const whole = Math.max(Math.floor((length - 8) / blockSize), 0);
      await log.log('next');
      expect(await readAll(log)).toEqual([...range(0, whole), 'next']);
      await node.stop();
    }
  });

  test('it says how much it dropped', async () => {
    const { dir, file } = await written(3);
    appendFileSync(file, Buffer.alloc(100));
    const { log, reports } = await open({ dir });
    expect(await log.info()).toMatchObject({ records: 3, droppedBytes: 100 });
    expect(reports).toEqual([expect.stringMatching(/dropped 100 bytes .* kept 3 records/)]);
  });

  test('a flipped bit costs its own block, and is counted', async () => {
    const { dir, file, bytes } = await written(3);
    const blockSize = (bytes.length - 8) / 3;
    for (let at = 8 + blockSize; at < 8 + 2 * blockSize; at++) {
      writeFileSync(file, bytes.with(at, bytes[at] ^ 0x10));
      const { records, badBytes } = await new DiskLogFiles(dir, 'x').chunk();
      expect([records.map(({ data }) => data), badBytes]).toEqual([[0, 2], blockSize]);
    }
  });

  test('a block that is logged as bytes is not taken for a block', async () => {
    const { dir, file, bytes } = await written(1);
    const first = await open({ dir });
    await first.log.log([bytes, 'tail']);
    await first.node.stop();
    writeFileSync(file, readFileSync(file).subarray(0, -2));
    expect(await readAll((await open({ dir })).log)).toEqual([0]);
  });

  test('a newer format is refused untouched', async () => {
    const { dir, file, bytes } = await written(1);
    const newer = Buffer.concat([bytes.with(7, 2), Buffer.from('more')]);
    writeFileSync(file, newer);
    await expect(open({ dir })).rejects.toMatchObject({ cause: { code: 'newer_format' } });
    await expect(new DiskLogFiles(dir, 'x').chunk()).rejects.toThrow(/format 2/);
    expect(readFileSync(file)).toEqual(newer);
  });

  test('kill -9 loses no synced record and leaves no gap', async () => {
    const dir = tempDir();
    const options = { name: 'x', dir, maxSize: 50_000_000, wrapPercentage: 1 };
    const program = `
      import { createNode, DiskLog, diskLog, supervisor } from 'vakt/runtime';
      const node = createNode();
      await node.start(supervisor({ children: [diskLog(${JSON.stringify(options)})] }));
      const log = new DiskLog(node, 'x');
      for (let count = 0; count < 100_000; ) {
        for (let at = 0; at < 1000; at++) log.alog([count++, 'x'.repeat(100)]);
        await log.sync();
        console.log(count);
      }`;
    const writer = launch(process.execPath, ['--input-type=module', '-e', program]);
    await writer.waitFor(/^10000$/m);
    writer.child.kill('SIGKILL');
    const synced = Number((await writer.exited).stdout.trim().split('\n').at(-1));
    const numbers = (await readAll((await open(options)).log)).map(([number]) => number);
    expect(numbers.length).toBeGreaterThanOrEqual(synced);
    expect(numbers).toEqual(range(0, numbers.length));
  });
});
