import { consoleTraces, genServer, supervisor, TRACE_SEVERITIES } from 'vakt';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startSystem, startVirtualSystem } from '../../support/fixtures.js';
import { all, messages, PATIENT } from './support.js';

function printed() {
  const lines = [];
  const spy = vi.spyOn(console, 'log').mockImplementation((line) => lines.push(line));
  onTestFinished(() => spy.mockRestore());
  return lines;
}

test('a trace has the nine fields of its emitter and its moment', async () => {
  const { traces, clock } = await startVirtualSystem({ name: 'ne1' });
  let tick = 1;
  const options = { id: '<0.5>', name: 'Pump', category: 'Plant.Water', timestamp: () => tick };
  const pump = traces.emitter(options);
  const limits = pump.about('Run.Limits');
  await clock.advance(61_500);
  tick = 2;
  limits.warning('%d of %s', 9, 'ten');
  pump.timestamp = [3, 4];
  pump.info('on');
  const [first, second] = await all(traces.read());
  expect(first).toEqual({
    ...options,
    number: 0,
    timestamp: '2',
    time: Date.UTC(2000, 0, 1, 0, 1, 1),
    location: 'ne1',
    topic: 'Run.Limits',
    severity: 'warning',
    message: '9 of ten',
  });
  expect(second).toMatchObject({ timestamp: '[ 3, 4 ]', topic: 'Uncategorized' });
});

test.each([...TRACE_SEVERITIES, 'off'])('the level %s lets the graver through', async (level) => {
  const { traces } = await startSystem({ traces: { level } });
  const built = [];
  for (const severity of [...TRACE_SEVERITIES, 'void']) {
    traces.emitter('x')[severity](() => built.push(severity) && severity);
  }
  const expected = TRACE_SEVERITIES.slice(0, TRACE_SEVERITIES.indexOf(level) + 1);
  expect((await all(traces.read())).map(({ severity }) => severity)).toEqual(expected);
  expect(built).toEqual(expected);
});

test("an emitter follows the node's level until it has its own", async () => {
  const { traces } = await startSystem();
  const [follower, own] = [traces.emitter('a'), traces.emitter('b')];
  own.level = 'debug';
  traces.level = 'error';
  follower.info('muted');
  own.debug('kept');
  expect([follower.level, await messages(traces.read())]).toEqual(['error', ['kept']]);
  expect(() => (traces.level = 'loud')).toThrow(/one of off, fatal/);
});

test('no message makes an emitter throw, show a secret or grow without bound', async () => {
  const { traces } = await startSystem();
  const fail = () => {
    throw new Error('no luck');
  };
  traces.emitter({ timestamp: fail }).info(fail);
  for (const text of ['%s', '%o', '%j', '']) traces.info(text, { user: 'a', password: 'hunter2' });
  traces.error(new Error('bang'));
  traces.info('x'.repeat(1_000_005));
  const [failed, ...rest] = await messages(traces.read());
  expect(failed).toBe('[The message failed: Error: no luck]');
  for (const text of rest.slice(0, 4)) expect(text).toContain("user: 'a', password: '[hidden]'");
  expect(rest[4]).toMatch(/^Error: bang\n +at /);
  expect(rest[5].slice(999_999)).toBe('x [5 more characters]');
});

test('in console mode the same calls print at once, and nothing is kept', async () => {
  const lines = printed();
  const { traces } = await startVirtualSystem({ name: 'a', traces: { output: 'console' } });
  traces.emitter({ name: 'Pump', category: 'Plant', timestamp: 7 }).error('one\n\x1b[2Jtwo');
  consoleTraces({ level: 'info' }).info('Hello #%d', 2);
  consoleTraces({ level: 'info' }).debug('muted');
  expect(lines).toEqual([
    '2000-01-01 00:00:00 error   a Plant/Pump @7: one\n    \\u001b[2Jtwo',
    expect.stringMatching(/ info {4}local main: Hello #2$/),
  ]);
  expect(await messages(traces.read())).toEqual([]);
});

test.each([true, false])('with reports: %s a crash and its restart are traced', async (reports) => {
  const { node, traces } = await startSystem({ traces: { reports } });
  const cart = genServer({ init: () => ({}), casts: { fail: () => JSON.parse('{') } });
  await node.start(supervisor({ children: [{ id: 'cart', name: 'cart', start: cart }] }));
  const pid = node.whereis('cart');
  node.cast(pid, { type: 'fail' });
  await expect.poll(() => node.whereis('cart')?.id, PATIENT).toBeGreaterThan(pid.id);
  const expected = [
    { id: String(pid), name: 'cart', category: 'Vakt.Crash', severity: 'error' },
    { category: 'Vakt.Supervisor', severity: 'error', message: expect.stringMatching(/ended\n/) },
    { category: 'Vakt.Supervisor', severity: 'info' },
  ];
  await expect.poll(() => all(traces.read()), PATIENT).toMatchObject(reports ? expected : []);
});
