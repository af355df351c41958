import { followAlerts } from 'vakt';
import { createReceiver, createSession } from 'vakt/snmp';
import { seededRandom } from 'vakt/testing';
import { expect, onTestFinished, test } from 'vitest';
import { MAX_ALERT_ID } from '../../../src/apps/alerts/alert-id.js';
import { startVirtualSystem, testNode } from '../../support/fixtures.js';
import { ADMIN, MANAGER, requestsAs } from '../../support/monitored.js';

const PIN = { maxAlertsPerTime: 10, windowTime: 3 };

function agent({ clock, network }, alerts, snmp = {}) {
  const base = { port: 161, communities: [ADMIN], targets: [MANAGER] };
  return startVirtualSystem({ clock, network, alerts, snmp: { ...base, ...snmp } });
}

async function manager({ node }, { version, ...options } = {}) {
  const seen = { alerts: [], lost: [], errors: [], traps: 0 };
  const session = createSession(node, { address: '127.0.0.1', community: 'private', version });
  const follower = followAlerts(node, {
    session,
    onAlert: (alert) => seen.alerts.push(alert),
    onLost: (count) => seen.lost.push(count),
    onError: (error) => seen.errors.push(error.code ?? error.message),
    ...options,
  });
  const receiver = await createReceiver(node, { communities: ['private'] }, () => {
    seen.traps++;
    follower.wake();
  });
  const close = () => Promise.all([follower.close(), receiver.close(), session.close()]);
  onTestFinished(close);
  return Object.assign(seen, { follower, close, ids: () => seen.alerts.map(({ id }) => id) });
}

function burst({ snmp }, count) {
  for (let n = 0; n < count; n++) snmp.notify('warmStart');
}

const upTo = (last, first = 1) => Array.from({ length: last - first + 1 }, (_, n) => first + n);

test('of 10,000 alarms, at 10 in 3 s and with half the traps lost, each comes once', async () => {
  const world = testNode();
  const random = seededRandom(7);
  let sent = 0;
  world.network.faults.blocks = (_, to) => to.port === 162 && ++sent > 0 && random() < 0.5;
  const vakt = await agent(world, PIN);
  const seen = await manager(world);
  await vakt.eva.registerAlarm('overheat', { severity: 'major', log: false });
  for (let wave = 0; wave < 10; wave++) {
    const faults = upTo(wave * 1000 + 1000, wave * 1000 + 1);
    await Promise.all(faults.map((n) => vakt.eva.sendAlarm('overheat', { faultId: n, sender: n })));
    await world.clock.advance(100);
  }
  await world.clock.advance(30_000);

  const sender = vakt.snmp.mibs.get('vaktAlarmSender');
  const senders = seen.alerts
    .flatMap(({ varbinds }) => varbinds.filter(({ oid }) => vakt.snmp.mibs.nodeAt(oid) === sender))
    .map(({ value }) => Number(value));
  expect(senders).toEqual(upTo(10_000));
  expect(seen).toMatchObject({ lost: [], errors: [] });
  expect(sent).toBeLessThan(120);
  expect(seen.traps).toBeLessThan(sent * 0.7);
  expect(await requestsAs(vakt, 'admin').get('alertsEnabled.0')).toBe(1);
});

test.each(['1', '2c'])(
  'in v%s it holds on a network that loses and doubles all kinds',
  async (version) => {
    const world = testNode({ seed: 3 });
    Object.assign(world.network.faults, { loss: 0.2, duplication: 0.2, jitter: 20 });
    const vakt = await agent(world, PIN);
    const seen = await manager(world, { version, remove: true, interval: 1000 });
    for (let wave = 0; wave < 4; wave++) {
      burst(vakt, 25);
      await world.clock.advance(2000);
    }
    await world.clock.advance(400_000);
    expect(seen.ids()).toEqual(upTo(101));
    expect(await requestsAs(vakt, 'admin').indexes('alertId')).toEqual([]);
  },
);

test('a trap brings the alert at once, and with none the next poll does', async () => {
  const world = testNode();
  const vakt = await agent(world, {});
  const seen = await manager(world);
  await world.clock.advance(100);
  burst(vakt, 1);
  await world.clock.advance(10);
  expect(seen.ids()).toEqual([1, 2]);

  world.network.faults.blocks = (_, to) => to.port === 162;
  burst(vakt, 1);
  await world.clock.advance(9000);
  expect(seen.ids()).toEqual([1, 2]);
  await world.clock.advance(1100);
  expect(seen.ids()).toEqual([1, 2, 3]);
});

test('a busy manager can leave alerts disabled for a while', async () => {
  const world = testNode();
  const vakt = await agent(world, PIN);
  const { get } = requestsAs(vakt, 'admin');
  await manager(world, { enableAfter: 4000 });
  burst(vakt, 20);
  await world.clock.advance(3900);
  expect(await get('alertsEnabled.0')).toBe(0);
  await world.clock.advance(200);
  expect(await get('alertsEnabled.0')).toBe(1);
});

test('alerts that were overwritten before they were read are counted', async () => {
  const world = testNode();
  const vakt = await agent(world, { maxLogTableEntries: 5 });
  const seen = await manager(world);
  await world.clock.advance(100);
  burst(vakt, 20);
  await world.clock.advance(100);
  expect(seen.ids()).toEqual([1, ...upTo(21, 17)]);
  expect(seen.lost).toEqual([15]);
});

test('an agent that comes back with a new log is read from its start', async () => {
  const world = testNode();
  const first = await agent(world, {});
  const seen = await manager(world);
  burst(first, 2);
  await world.clock.advance(100);
  await first.stop();
  await world.clock.advance(15_000);
  burst(await agent(world, {}), 4);
  await world.clock.advance(15_000);
  expect(seen.ids()).toEqual([1, 2, 3, ...upTo(5)]);
  expect(seen.errors).toEqual(['timeout']);
});

test('a manager goes on from a stored position, and gets again what it failed to take', async () => {
  const world = testNode();
  const vakt = await agent(world, {});
  const before = await manager(world);
  await world.clock.advance(100);
  await before.close();
  burst(vakt, 2);
  const given = [];
  const onAlert = ({ id }) => {
    if (given.push(id) === 2) throw new Error('the database is down');
  };
  const after = await manager(world, { position: before.follower.position, onAlert });
  await world.clock.advance(11_000);
  expect(given).toEqual([2, 3, 3]);
  expect(after.errors).toEqual(['the database is down']);
});

test('it follows the ids through their wrap, even behind alerts that it may not see', async () => {
  const world = testNode();
  const views = [{ name: 'warm', include: ['1.3'], exclude: ['coldStart'] }];
  const vakt = await agent(world, undefined, { views, communities: [{ ...ADMIN, view: 'warm' }] });
  const old = { data: Buffer.from('not SNMP') };
  const table = vakt.store.table('alerts.log');
  await vakt.store.transaction((writes) => writes.put(table, MAX_ALERT_ID - 4, old));
  await vakt.alerts.start({ maxLogTableEntries: 3 });
  burst(vakt, 3);
  const seen = await manager(world);
  await world.clock.advance(100);
  vakt.snmp.notify('coldStart');
  burst(vakt, 2);
  await world.clock.advance(100);
  expect(seen.ids()).toEqual([...upTo(MAX_ALERT_ID - 1, MAX_ALERT_ID - 3), 1, 2]);
  expect(seen.lost).toEqual([]);
});

test('a manager that may not write gets every alert, and is told of the refusals', async () => {
  const world = testNode();
  const vakt = await agent(world, PIN, { communities: [{ ...ADMIN, access: 'read' }] });
  const seen = await manager(world, { remove: true });
  burst(vakt, 120);
  await world.clock.advance(1000);
  expect(seen.ids()).toEqual(upTo(121));
  expect(new Set(seen.errors)).toEqual(new Set(['noAccess']));
});
