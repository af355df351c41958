import { Eva } from 'vakt';
import { VirtualClock } from 'vakt/testing';
import { describe, expect, test } from 'vitest';
import { tempDir } from '../../support/fixtures.js';
import { FIRE, startEva } from './support.js';

const OPS = { by: 'ops', note: 'on my way' };

describe('acknowledgement', () => {
  test('it is logged with who and when, and lasts through repeats, which are counted', async () => {
    const { eva, clock, notices } = await startEva();
    const firstTime = clock.now();
    await eva.sendAlarm('boardFailure', FIRE);
    await eva.acknowledgeAlarm('f1', OPS);
    await clock.advance(1000);
    await eva.sendAlarm('boardFailure', { ...FIRE, severity: 'warning' });
    const acknowledged = { ...OPS, time: firstTime };
    expect(await eva.getAlarms()).toMatchObject([
      { acknowledged, count: 2, firstTime, time: firstTime + 1000 },
    ]);
    expect(notices.find(({ event }) => event).event).toMatchObject({
      name: 'alarm_acknowledged',
      sender: 1,
      extra: { by: 'ops', alarm: { acknowledged } },
    });
  });

  test.each([
    ['a graver severity', (eva) => eva.sendAlarm('boardFailure', { ...FIRE, severity: 'major' })],
    ['a new raise', (eva) => eva.clearAlarm('f1').then(() => eva.sendAlarm('boardFailure', FIRE))],
    ['taking it back', (eva) => eva.unacknowledgeAlarm('f1', OPS)],
  ])('%s ends it', async (_, act) => {
    const { eva } = await startEva();
    await eva.sendAlarm('boardFailure', FIRE);
    await eva.acknowledgeAlarm('f1', OPS);
    await act(eva);
    expect((await eva.getAlarms())[0]).not.toHaveProperty('acknowledged');
  });

  test('it needs an operator and an active alarm', async () => {
    const { eva } = await startEva();
    await expect(eva.acknowledgeAlarm('f1', OPS)).rejects.toMatchObject({
      code: 'no_such_active_alarm',
    });
    await eva.sendAlarm('boardFailure', FIRE);
    await expect(eva.acknowledgeAlarm('f1', {})).rejects.toThrow('by is text');
    await expect(eva.shelveAlarm('f1', { ...OPS, until: 5 })).rejects.toThrow('a time to come');
  });
});

describe('shelving', () => {
  test('it outlasts a clear, and releases the held raise when it expires', async () => {
    const { eva, clock, told } = await startEva();
    await eva.sendAlarm('boardFailure', FIRE);
    await eva.shelveAlarm('f1', { ...OPS, until: clock.now() + 60_000 });
    await eva.clearAlarm('f1');
    await eva.sendAlarm('boardFailure', FIRE);
    expect(await eva.getAlarms()).toMatchObject([{ held: 'all', shelved: OPS }]);
    await told();
    await clock.advance(60_000);
    expect(await told()).toEqual(
      expect.arrayContaining(['release_alarm boardFailure', 'send_event alarm_unshelved']),
    );
    expect(Object.keys((await eva.getAlarms())[0])).not.toContain('held');
  });

  test('its expiry, and an acknowledgement, survive a restart', async () => {
    const dataDir = tempDir();
    const first = await startEva({ dataDir });
    const start = first.clock.now();
    await first.eva.sendAlarm('boardFailure', FIRE);
    await first.eva.acknowledgeAlarm('f1', OPS);
    await first.eva.shelveAlarm('f1', { ...OPS, until: new Date(start + 10_000) });
    await first.stop();

    const { eva, clock } = await startEva({ dataDir, clock: new VirtualClock(start + 6000) });
    await clock.advance(3999);
    expect(await eva.getAlarms()).toMatchObject([{ shelved: OPS, acknowledged: OPS }]);
    await clock.advance(1);
    expect((await eva.getAlarms())[0]).not.toHaveProperty('shelved');
  });
});

describe('flap damping', () => {
  async function flap(eva, clock, times) {
    for (let round = 0; round < times; round++) {
      await eva.sendAlarm('boardFailure', FIRE);
      await eva.clearAlarm('f1');
      await clock.advance(100);
    }
  }
  const config = { eva: { flapDamping: { raises: 3, window: 5000 } } };

  test('it is off unless configured', async () => {
    const { eva, clock } = await startEva();
    await flap(eva, clock, 20);
    expect(await eva.getNoAlarms()).toBe(0);
  });

  test('a flapping fault is held active, and ends as it was last reported', async () => {
    const { eva, clock } = await startEva(config);
    await flap(eva, clock, 100);
    expect(await eva.getAlarms()).toMatchObject([{ index: 3, count: 98, flapping: 'cleared' }]);
    await clock.advance(5000);
    expect(await eva.getAlarms()).toEqual([]);

    await flap(eva, clock, 10);
    await eva.sendAlarm('boardFailure', FIRE);
    await clock.advance(5000);
    expect((await eva.getAlarms()).map(({ flapping, held }) => [flapping, held])).toEqual([
      [undefined, undefined],
    ]);
  });

  test('so is a fault whose owner ends again and again', async () => {
    const { eva, node, clock, told } = await startEva(config);
    for (let round = 0; round < 20; round++) {
      const owner = node.spawn((self) => self.sleep(50));
      await eva.sendAlarm('boardFailure', { ...FIRE, owner });
      await clock.advance(100);
    }
    expect(await eva.getAlarms()).toMatchObject([{ index: 3, flapping: 'cleared' }]);
    await clock.advance(5000);
    expect((await told()).filter((notice) => notice === 'send_event clear_alarm')).toHaveLength(3);
  });

  test('an operator can clear it all the same', async () => {
    const { eva, clock } = await startEva(config);
    await flap(eva, clock, 5);
    await eva.clearAlarm('f1', { by: 'ops' });
    expect(await eva.getNoAlarms()).toBe(0);
  });
});

test('a restarted program confirms some restored alarms and clears the rest, in one call', async () => {
  const dataDir = tempDir();
  const first = await startEva({ dataDir });
  for (const faultId of ['true', 'stale', 'resent', 'foreign']) {
    await first.eva.sendAlarm('boardFailure', {
      faultId,
      sender: faultId === 'foreign' ? 'them' : 'us',
    });
  }
  await first.stop();

  const { eva } = await startEva({ dataDir });
  await eva.reconcileAlarms({ sender: 'us' }, async ({ faultId }) => {
    if (faultId === 'resent') await eva.sendAlarm('boardFailure', { faultId });
    return faultId === 'true';
  });
  expect((await eva.getAlarms()).map(({ faultId, restored }) => [faultId, restored])).toEqual([
    ['true', undefined],
    ['resent', undefined],
    ['foreign', true],
  ]);
});

test('a program that restarts while the server runs on reconciles what it sent before', async () => {
  const { eva: before, node, clock } = await startEva();
  for (const faultId of ['true', 'stale', 'resent']) {
    await before.sendAlarm('boardFailure', { faultId });
  }
  await clock.advance(1000);
  const eva = new Eva(node);
  await eva.sendAlarm('boardFailure', { faultId: 'new' });
  await eva.reconcileAlarms({}, async ({ faultId }) => {
    if (faultId === 'resent') await eva.sendAlarm('boardFailure', { faultId });
    return faultId === 'true';
  });
  expect((await eva.getAlarms()).map(({ faultId }) => faultId)).toEqual(['true', 'resent', 'new']);
});

test('the clears that a start makes are logged', async () => {
  const dataDir = tempDir();
  const first = await startEva({ dataDir });
  await first.eva.sendAlarm('boardFailure', { ...FIRE, owner: first.node.whereis('sasl_sup') });
  await first.stop();

  const { log } = await startEva({ dataDir });
  const actions = async () =>
    (await log.alarmHistory({ faultId: 'f1' })).map(({ action }) => action);
  await expect.poll(actions, { timeout: 10_000 }).toEqual(['raised', 'cleared']);
});
