import { diskLog, supervisor } from 'vakt';
import { describe, expect, test } from 'vitest';
import { startSystem, startVirtualSystem, tempDir } from '../../support/fixtures.js';
import { boardEvents, contents, infoOf, names } from './support.js';

async function system(config) {
  const vakt = await startVirtualSystem(config);
  const logged = async (name) => {
    await vakt.clock.advance(1);
    return names(vakt.log, name);
  };
  return { ...vakt, logged, board: await boardEvents(vakt.eva) };
}

test('with a data directory, events and alarms are logged without any set-up', async () => {
  const dataDir = tempDir();
  const first = await startSystem({ dataDir });
  const board = await boardEvents(first.eva);
  await board.fail();
  await board.remove({ why: 'fire' });
  await first.stop();
  expect(await contents((await startSystem({ dataDir })).log, 'events')).toMatchObject([
    { name: 'boardFailure', faultId: 'f', cause: 'fire', severity: 'minor' },
    { name: 'boardRemoved', sender: 7, extra: { why: 'fire' } },
  ]);
});

test('an event goes to every log that takes it, and to the default log if none does', async () => {
  const eventLogs = { alarms: { filter: { alarms: true } } };
  const { log, eva, board, logged } = await system({ log: { eventLogs } });
  await log.eva.create('failures', { names: ['boardFailure'] });
  await log.eva.create('grave', { severities: ['critical'] });
  await board.fail();
  await board.remove();
  await eva.clearAlarm('f');
  expect(await logged('alarms')).toEqual(['boardFailure', 'clear_alarm']);
  expect(await logged('failures')).toEqual(['boardFailure', 'clear_alarm']);
  expect(await logged('grave')).toEqual([]);
  expect(await logged('events')).toEqual(['boardRemoved']);
});

test('an event whose log flag is off is logged nowhere', async () => {
  const { log, eva, board, logged } = await system();
  await log.eva.create('all', () => true);
  await board.insert();
  expect([await logged('all'), await logged('events')]).toEqual([[], []]);
  await eva.configureEvent('boardInserted', { log: true });
  await board.insert();
  expect(await logged('all')).toEqual(['boardInserted']);
});

test('the default log takes over from a log that is down, or too small for the event', async () => {
  const { log, board, logged } = await system();
  await log.eva.create('all', {}, { maxSize: 500 });
  await board.remove('x'.repeat(500));
  await log.setAdminStatus('all', 'down');
  await board.fail();
  expect(await logged('all')).toEqual([]);
  expect(await logged('events')).toEqual(['boardRemoved', 'boardFailure']);
});

test('in a burst, an event that is too large costs no other its place', async () => {
  const { log, eva, logged } = await system();
  await log.eva.create('all', {}, { maxSize: 1000 });
  for (const extra of [1, 'x'.repeat(1000), 3]) eva.asendEvent('boardRemoved', { extra });
  expect(await logged('events')).toHaveLength(1);
  expect(await contents(log, 'all')).toMatchObject([{ extra: 1 }, { extra: 3 }]);
});

test('a filter takes an event only by returning true, and its failure is told once', async () => {
  const { log, board, logged, reports } = await system();
  await log.eva.create('truthy', () => 1);
  await log.eva.create('broken', (event) => event.no.such);
  await board.remove();
  await board.remove();
  expect(await logged('events')).toHaveLength(2);
  expect(reports).toEqual([expect.stringContaining('The filter of the log broken failed')]);
});

test('the handler takes the original messages', async () => {
  const { node, log, board, logged } = await system({ log: { defaultLog: false } });
  await node.start(supervisor({ children: [diskLog({ name: 'mine' })] }));
  const call = (request) =>
    node.call('alarm_handler', { type: 'call', handler: 'eva_log', request });
  await call({ type: 'open', name: 'mine', filter: () => false });
  await board.fail();
  await logged('mine');
  await call({ type: 'set_filter', name: 'mine', filter: { alarms: false } });
  await expect(log.eva.setFilter('mine', { nmes: [] })).rejects.toThrow(/nmes: unknown key/);
  await expect(log.eva.setFilter('other', {})).rejects.toMatchObject({ code: 'no_such_log' });
  await board.remove();
  expect(await logged('mine')).toEqual(['boardRemoved']);
  expect(await call({ type: 'get_logs' })).toContainEqual({
    name: 'mine',
    isDefault: false,
    filter: { alarms: false },
  });
  await call({ type: 'close', name: 'mine' });
  expect(await infoOf(log, 'mine')).toBeUndefined();
});

describe('alarm history', () => {
  const steps = (history) =>
    history.map(({ action, by, note }) => [action, by, note].join(' ').trim());

  test("tells a fault's raises, clears and operator actions, with who acted", async () => {
    const { log, eva, board, clock } = await system();
    const faultId = { board: 7 };
    await board.fail(faultId);
    await board.fail('other');
    await eva.acknowledgeAlarm(faultId, { by: 'ops', note: 'on my way' });
    await eva.unacknowledgeAlarm(faultId, { by: 'ops' });
    await eva.shelveAlarm(faultId, { by: 'noc', until: clock.now() + 1000 });
    await clock.advance(1000);
    await eva.clearAlarm(faultId, { by: 'ops' });
    expect(steps(await log.alarmHistory({ faultId: { board: 7 } }))).toEqual([
      'raised',
      'acknowledged ops on my way',
      'unacknowledged ops',
      'shelved noc',
      'unshelved',
      'cleared ops',
    ]);
    expect(await log.alarmHistory({ name: 'boardFailure' })).toHaveLength(7);
    expect(await log.alarmHistory({ name: 'boardRemoved' })).toEqual([]);
    expect(steps(await log.alarmHistory({ faultId, limit: 1 }))).toEqual(['cleared ops']);
    expect(await log.alarmHistory({ from: clock.now() })).toHaveLength(2);
  });

  test('is whole, in order and without repeats when it is spread over logs', async () => {
    const { log, eva, board } = await system();
    await log.eva.create('one', (event) => event.name === 'boardFailure');
    await log.eva.create('two', (event) => event.name === 'boardFailure');
    for (let round = 0; round < 2; round++) {
      await board.fail();
      await eva.clearAlarm('f');
    }
    const history = await log.alarmHistory({ faultId: 'f' });
    expect(steps(history)).toEqual(['raised', 'cleared', 'raised', 'cleared']);
  });
});
