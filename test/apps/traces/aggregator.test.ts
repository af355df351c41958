import { appendFileSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import fc from 'fast-check';
import { createTraces, readTraceFile, start, TRACE_AGGREGATOR } from 'vakt';
import { expect, test } from 'vitest';
import { startSystem, startVirtualSystem, tempDir, testNode } from '../../support/fixtures.js';
import { run } from '../../support/programs.js';
import { all, filesIn, gather, messages, numbers, PATIENT } from './support.js';

const FORGED = '<0.1.0>|root|Core|none|2016/6/13 14:21:16|a|Topic|1|forged';

function emit(traces, from, to) {
  for (const number of numbers(from, to)) traces.info(number);
  return traces.flush();
}

async function alarmsOf({ eva }) {
  return (await eva.getAlarms()).map(({ name, sender }) => `${name} ${sender}`);
}

test('any text in any field comes back as it was, and is one line of nine fields', async () => {
  const dataDir = tempDir();
  const { traces } = await startSystem({ dataDir });
  const piece = fc.oneof(
    fc.constantFrom(...'|\n\r\0\\ \t\u2028\u240a\u2426\ufeff\u0085😀', '\ud800', '\u2426007c'),
    fc.constantFrom(`\n${FORGED}\n`, '<vakt-traces>', 'version 2'),
    fc.string({ unit: 'binary' }),
  );
  const text = fc.array(piece, { maxLength: 4 }).map((pieces) => pieces.join(''));
  const fields = { id: text, name: text, category: text, timestamp: text, topic: text };
  const given = fc.sample(fc.record({ ...fields, message: text }), { seed: 1, numRuns: 1000 });
  given.push({ id: '<vakt-traces>', message: 'version 2' });
  for (const trace of given) traces.emitter(trace).info(trace.message);
  expect(await all(traces.read())).toMatchObject(given);
  expect(await all(readTraceFile(dataDir))).toMatchObject(given);
  const lines = filesIn(dataDir)[0].text.split(/[\n\r\u0085\u2028]/);
  expect(lines.map((line) => line.split('|')[7])).toEqual([
    '6',
    ...given.map(() => '4'),
    undefined,
  ]);
});

test.each([true, false])('the newest are kept within the size, on disk: %s', async (isOnDisk) => {
  const dataDir = isOnDisk ? tempDir() : undefined;
  const vakt = await startSystem({ dataDir, traces: { maxSize: 20_000, wrapTime: 60 } });
  await emit(vakt.traces, 0, 2000);
  const { records, size, type } = (await vakt.log.getLogs()).find(({ name }) => name === 'traces');
  expect([type, size > 17_000 && size <= 20_000]).toEqual(['trace_log', true]);
  if (dataDir) expect(filesIn(dataDir).reduce((sum, { text }) => sum + text.length, 0)).toBe(size);
  const kept = numbers(2000 - records, 2000);
  expect(await messages(vakt.traces.read())).toEqual(kept);
  expect(await messages((await vakt.traces.latest({ limit: 1000 })).traces)).toEqual(kept);
  expect(await vakt.traces.emitters()).toMatchObject([{ counts: { info: records } }]);
  await expect.poll(() => alarmsOf(vakt), PATIENT).toEqual(['log_wrap_too_often traces']);
});

test('the counts by emitter follow new traces and wraps', async () => {
  const { traces } = await startSystem({ traces: { maxSize: 20_000 } });
  traces.emitter('old').error('x');
  expect(await traces.emitters()).toMatchObject([{ name: 'old', counts: { error: 1 } }]);
  for (const number of numbers(0, 1000)) traces.emitter('new').info(number);
  const { length } = await all(traces.read());
  expect(await traces.emitters()).toMatchObject([{ name: 'new', counts: { info: length } }]);
});

test('the latest are found across pages and long lines, and since a number', async () => {
  const { traces } = await startSystem();
  await emit(traces, 0, 5000);
  traces.error('y'.repeat(700_000));
  await emit(traces, 5001, 5003);
  const { traces: found, next } = await traces.latest({ text: '77', limit: 100_000 });
  expect(found.map(({ number }) => `${number}`)).toEqual(
    numbers(0, 5000).filter((text) => text.includes('77')),
  );
  expect((await traces.latest({ level: 'error' })).traces[0].message).toHaveLength(700_000);
  traces.info('later');
  expect(await messages((await traces.latest({ since: next })).traces)).toEqual(['later']);
  await expect(traces.latest({ level: 'loud' })).rejects.toMatchObject({ code: 'badarg' });
});

test('log control reads and exports the traces, and blocks them past a restart', async () => {
  const dataDir = tempDir();
  const first = await startSystem({ dataDir });
  await emit(first.traces, 0, 3);
  const records = await first.log.latest('traces', { limit: 2 });
  expect(records.map(({ data }) => data.message)).toEqual(['1', '2']);
  const exported = (await all(first.log.export('traces'))).join('');
  expect(exported).toBe(filesIn(dataDir)[0].text.replace(/.*\n/, ''));
  expect(await first.log.setAdminStatus('traces', 'down')).toBe('down');
  await first.stop();

  const { traces, log } = await startSystem({ dataDir });
  await emit(traces, 3, 5);
  await log.setAdminStatus('traces', 'up');
  await emit(traces, 5, 6);
  expect(await messages(traces.read())).toEqual(['0', '1', '2', '5']);
});

test('files that cannot be written raise an alarm, and tell of the loss when they can', async () => {
  const dir = join(tempDir(), 'traces');
  const vakt = await startVirtualSystem({ traces: { dir } });
  writeFileSync(dir, 'in the way');
  await emit(vakt.traces, 0, 3);
  await expect.poll(() => alarmsOf(vakt), PATIENT).toEqual(['log_file_error traces']);
  rmSync(dir);
  await vakt.clock.advance(1000);
  await expect.poll(() => alarmsOf(vakt), PATIENT).toEqual([]);
  expect(await messages(vakt.traces.read())).toEqual([expect.stringMatching(/written \(E.*: 3$/)]);
});

test('traces beyond the backlog, or larger than the files, are counted in a warning', async () => {
  const { traces } = await startSystem({ traces: { backlog: 1000, maxSize: 10_000 } });
  traces.info('x'.repeat(20_000));
  await emit(traces, 0, 7);
  expect(await messages(traces.read())).toEqual([
    'Traces that could not be written (larger than traces.maxSize): 1',
    'Traces that found the backlog full: 7',
  ]);
});

test('a stop writes the last traces, and a start cuts off a torn line', async () => {
  const dataDir = tempDir();
  const first = await startSystem({ dataDir });
  first.traces.info('last');
  await first.stop();
  appendFileSync(filesIn(dataDir)[0].path, FORGED);
  const { traces, reports } = await startSystem({ dataDir });
  traces.info('next');
  expect(await messages(traces.read())).toEqual(['last', 'next']);
  expect(reports).toEqual([`Cut off ${FORGED.length} bytes of a torn trace.`]);
});

test.each(['process.exit(3)', 'throw new Error()'])('a trace outlasts %s', async (end) => {
  const dataDir = tempDir();
  const program = `import { start } from 'vakt';
    const { traces } = await start({ dataDir: ${JSON.stringify(dataDir)} });
    traces.debug('last words'); ${end};`;
  await run(process.execPath, ['--input-type=module', '-e', program]);
  expect(await messages(readTraceFile(dataDir))).toEqual(['last words']);
});

test('files of a newer version are refused untouched', async () => {
  const dataDir = tempDir();
  const first = await startSystem({ dataDir });
  first.traces.info('x');
  await first.stop();
  const [{ path, text }] = filesIn(dataDir);
  const newer = `${text.replace('version 1', 'version 2')}torn`;
  writeFileSync(path, newer);
  const refusal = { code: 'newer_format' };
  await expect(start({ dataDir, logger: first.node.logger })).rejects.toMatchObject(refusal);
  await expect(all(readTraceFile(path))).rejects.toMatchObject(refusal);
  expect(readFileSync(path, 'utf8')).toBe(newer);
});

test('traces wait for an aggregator, in a tree of your own without log control', async () => {
  const { node, clock } = testNode();
  const { traces, aggregator } = createTraces(node);
  traces.info('early');
  await expect(clock.run(traces.flush(500))).rejects.toMatchObject({ code: 'timeout' });
  await node.start(aggregator);
  await clock.advance(1000);
  expect(await messages(traces.read())).toEqual(['early']);
});

test('a batch that is sent again is written once, and a malformed one is refused', async () => {
  const { node, traces } = await startSystem();
  const append = (text) => {
    const batches = [{ number: 1, bytes: Buffer.from(text) }];
    return node.call(TRACE_AGGREGATOR, { type: 'append', source: 'b', batches });
  };
  await expect(append('no line break')).rejects.toMatchObject({ code: 'badarg' });
  await append(`${FORGED}\n`);
  await append(`${FORGED}\n`);
  expect(await messages(traces.read())).toEqual(['forged']);
});

test('a late listener on another node gets each trace once, through kills', async () => {
  const dist = { port: 0, cookie: 'a cookie for the traces' };
  const quiet = { reports: false };
  const server = await startSystem({ name: 'a', dataDir: tempDir(), dist, traces: quiet });
  const peers = [`127.0.0.1:${server.dist.port}`];
  const join = (name) => startSystem({ name, role: 'client', dist: { ...dist, peers } });
  const [source, watcher] = [await join('b'), await join('c')];
  await emit(source.traces, 0, 5000);
  const ending = new AbortController();
  const { seen, ended } = gather(watcher.traces.listen({ signal: ending.signal, location: 'b' }));
  for (let from = 5000; from < 10_000; from += 500) {
    const flushed = emit(source.traces, from, from + 500);
    if (from % 2000 === 0) server.node.exit(TRACE_AGGREGATOR, 'kill');
    await flushed;
  }
  source.traces.info('10000');
  await source.stop();
  await expect.poll(() => seen.at(-1), PATIENT).toBe('10000');
  expect(seen).toEqual(numbers(0, 10_001));
  ending.abort();
  await ended;
});

test('past traces travel compressed', async () => {
  const { node, traces } = await startSystem();
  await emit(traces, 0, 1000);
  const { origin, start: cursor } = await node.call(TRACE_AGGREGATOR, { type: 'extent' });
  const { bytes } = await node.call(TRACE_AGGREGATOR, { type: 'read', origin, cursor, gzip: true });
  expect(gunzipSync(bytes).length / bytes.length).toBeGreaterThan(5);
});

test('a listener that a wrap passes is told what it missed', async () => {
  const { traces } = await startSystem({ traces: { maxSize: 20_000 } });
  let missed = 0;
  const listener = traces.listen({ onMissed: (count) => (missed += count) });
  traces.info('0');
  expect((await listener.next()).value.message).toBe('0');
  await emit(traces, 1, 2000);
  expect((await listener.next()).value.message).toBe(`${1 + missed}`);
  expect(missed).toBeGreaterThan(1000);
});

test('a listener ends when its node stops', async () => {
  const { traces, stop } = await startSystem();
  const { seen, ended } = gather(traces.listen());
  traces.info('one');
  await expect.poll(() => seen, PATIENT).toEqual(['one']);
  await stop();
  await expect(ended).resolves.toBeUndefined();
});
