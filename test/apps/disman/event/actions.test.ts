import { describe, expect, test } from 'vitest';
import { tempDir } from '../../../support/fixtures.js';
import { device, deviceTarget, MANAGER } from '../../../support/monitored.js';
import { oids, reasons, rig } from './rig.js';

const errors = (event) => ({
  object: 'ifInErrors',
  wildcard: true,
  boolean: { comparison: 'greater', value: 5, event },
});
const shut = { object: 'ifAdminStatus', wildcard: true, value: 2 };

describe('events', () => {
  test('a notification has its own objects, then those of trigger, test and event', async () => {
    const group = (name, ...objects) => ({ name, objects });
    const objects = [
      group('ofEvent', { object: 'sysName.0' }),
      group('ofTest', { object: 'ifSpeed', wildcard: true }, { object: 'ifMtu', wildcard: true }),
      group('ofTrigger', { object: 'ifDescr', wildcard: true }),
    ];
    const events = [{ name: 'down', notification: { trap: 'linkDown', objects: 'ofEvent' } }];
    const { put, watch } = await rig({ disman: { objects, events } });
    await put(4, {
      ifInErrors: 9,
      ifDescr: 'eth0',
      ifMtu: 1500,
      ifAdminStatus: 1,
      ifOperStatus: 2,
    });
    const trigger = errors('down');
    const boolean = { ...trigger.boolean, objects: 'ofTest' };
    const [heard] = await watch({ ...trigger, boolean, objects: 'ofTrigger' });
    expect(Object.entries(heard)).toEqual([
      ['trap', 'linkDown'],
      ['type', 'trap'],
      ['ifIndex.4', 4],
      ['ifAdminStatus.4', 'up'],
      ['ifOperStatus.4', 'down'],
      ['ifDescr.4', 'eth0'],
      ['ifMtu.4', 1500],
      ['sysName.0', 'vakt'],
    ]);
  });

  test('a wildcarded Set writes to the instance that fired', async () => {
    const { put, watch, get } = await rig({ disman: { events: [{ name: 'shut', set: shut }] } });
    await put(1, { ifInErrors: 0, ifAdminStatus: 'up' });
    await put(2, { ifInErrors: 9, ifAdminStatus: 'up' });
    await watch(errors('shut'));
    expect([await get('ifAdminStatus.1'), await get('ifAdminStatus.2')]).toEqual(['up', 'down']);
  });

  test('a Set that fails is counted, and told once a manager has asked for that', async () => {
    const events = [{ name: 'bad', set: { ...shut, value: 99 } }];
    const { put, watch, get, set } = await rig({ disman: { events } });
    await put(1, { ifInErrors: 9 });
    expect(await watch(errors('bad'))).toEqual([]);
    await set({ 'vaktFailureNotifications.0': true });
    expect(await watch({ ...errors('bad'), comment: 'again' })).toMatchObject([
      { trap: 'mteEventSetFailure', mteHotOID: 'ifAdminStatus.1', mteFailedReason: 'wrongValue' },
    ]);
    expect(await get('mteEventFailures.0')).toBe(2);
  });

  test('a wildcard that fills an OID past its longest is a failure, not a crash', async () => {
    const events = [{ name: 'long', set: { ...shut, object: Array(128).fill(1) } }];
    const { put, watch, reports } = await rig({ disman: { events, failureNotifications: true } });
    await put(1, { ifInErrors: 9 });
    expect(reasons(await watch(errors('long')))).toEqual(['noAccess']);
    expect(reports).toEqual([]);
  });

  test('a disabled event does nothing, and a missing one is a failure', async () => {
    const events = [{ name: 'off', enabled: false, notification: {} }];
    const { put, watch, get } = await rig({ disman: { events } });
    await put(1, { ifInErrors: 9 });
    expect(await watch(errors('off'))).toEqual([]);
    expect(await get('mteEventFailures.0')).toBe(0);
    expect(await watch(errors('typo'))).toEqual([]);
    expect(await get('mteEventFailures.0')).toBe(1);
  });

  test('a context wildcard samples each that fits, and fills that of a Set', async () => {
    const contexts = ['shelf1', 'shelf2', 'fan1', 'ctl1', 'ctl2'].map((name) => ({ name }));
    const set = { ...shut, context: 'ctl', contextWildcard: true };
    const events = [{ name: 'shut', set, notification: {} }];
    const { snmp, watch } = await rig({ snmp: { contexts }, disman: { events } });
    const written = [];
    snmp.instrumentTable('ifTable', {
      rows: ({ context }) => [{ ifIndex: 1, ifInErrors: context === 'shelf1' ? 0 : 9 }],
      set: ({ values }, { context }) => written.push([context, values.ifAdminStatus]),
    });
    const heard = await watch({ ...errors('shut'), context: 'shelf', contextWildcard: true });
    expect(heard).toMatchObject([{ mteHotContextName: 'shelf2' }]);
    expect(written).toEqual([['ctl2', 'down']]);
  });
});

describe('remote sampling', () => {
  test.each(['1', '2c'])('in v%s each target with the tag is sampled and set', async (version) => {
    const targets = [MANAGER, ...[1, 2].map((n) => deviceTarget(`sw${n}`, 1160 + n, { version }))];
    const objects = [{ name: 'more', objects: [{ object: 'ifMtu.9' }, { object: 'sysName.0' }] }];
    const events = [
      { name: 'shut', set: { ...shut, tag: 'devices' }, notification: { objects: 'more' } },
    ];
    const system = await rig({ snmp: { targets }, disman: { events, objects } });
    const [one, two] = [await device(system, 1161), await device(system, 1162)];
    for (let row = 1; row <= 90; row++) await one.put(row, { ifInErrors: 0, ifAdminStatus: 'up' });
    await two.put(88, { ifInErrors: 9, ifAdminStatus: 'up' });
    expect(await system.watch({ ...errors('shut'), tag: 'devices' })).toMatchObject([
      { mteHotTargetName: 'sw2', mteHotOID: 'ifInErrors.88', 'sysName.0': 'device1162' },
    ]);
    for (const { snmp } of [one, two]) {
      expect(snmp.table('ifTable').get({ ifIndex: 88 }).ifAdminStatus).toBe('down');
    }
    expect(system.disman.getCounters()).toMatchObject({ instances: 91, triggerFailures: 0 });
  });

  test('a dead target is a failure, and delays no other', async () => {
    const targets = [MANAGER, deviceTarget('dead', 1161), deviceTarget('live', 1162)];
    const system = await rig({ snmp: { targets }, disman: { failureNotifications: true } });
    const live = await device(system, 1162);
    await system.watch({
      object: 'ifMtu.1',
      tag: 'devices',
      existence: { tests: ['present', 'changed'], event: 'tell' },
    });
    const failures = [];
    for (let ifMtu = 1; ifMtu <= 5; ifMtu++) {
      await live.put(1, { ifMtu });
      const heard = await system.during(1000);
      const from = (name) => heard.filter(({ mteHotTargetName }) => mteHotTargetName === name);
      expect(from('live')).toMatchObject([{ mteHotValue: ifMtu }]);
      failures.push(...reasons(from('dead')));
    }
    expect(new Set(failures)).toEqual(new Set(['sampleOverrun', 'noResponse']));
  });

  test('a restart of the target is no counter wrap', async () => {
    const system = await rig({ snmp: { targets: [MANAGER, deviceTarget('sw', 1161)] } });
    const before = await device(system, 1161);
    await before.put(1, { ifInOctets: 5000 });
    await system.during(5000);
    const threshold = { rising: 100, risingEvent: 'tell' };
    await system.watch({ object: 'ifInOctets.1', tag: 'devices', sample: 'delta', threshold });
    await before.stop();
    const after = await device(system, 1161);
    await after.put(1, { ifInOctets: 3 });
    expect(await system.during(2000)).toEqual([]);
    await after.put(1, { ifInOctets: 303 });
    expect(await system.during(1000)).toMatchObject([{ mteHotValue: 300 }]);
  });

  test('a tag that no target has is a bad destination', async () => {
    const { watch } = await rig({ disman: { failureNotifications: true } });
    expect(reasons(await watch({ ...errors('tell'), tag: 'typo' }))).toEqual(['badDestination']);
  });
});

describe('alarms', () => {
  const hot = {
    object: 'ifMtu',
    wildcard: true,
    threshold: { rising: 80, falling: 20 },
    alarm: { while: 'rising', name: 'overheat', severity: 'major' },
  };
  const senders = async ({ eva }) => (await eva.getAlarms()).map(({ sender }) => sender);

  test('each instance raises its own, and clears it when it falls or goes', async () => {
    const system = await rig();
    for (const row of [1, 2, 3]) await system.put(row, { ifMtu: 90 });
    await system.watch(hot);
    expect((await system.eva.getAlarms())[0]).toMatchObject({
      name: 'overheat',
      severity: 'major',
      sender: 'ifMtu.1',
      extra: { value: 90 },
    });
    await system.put(1, { ifMtu: 50 });
    await system.put(2, { ifMtu: 20 });
    await system.drop(3);
    await system.during(3000);
    expect(await system.eva.getAlarms()).toMatchObject([{ sender: 'ifMtu.1', count: 1 }]);
  });

  test.each([true, false])(
    'one for absence lasts until the instance is back (wildcard: %s)',
    async (wildcard) => {
      const system = await rig();
      await system.put(1, { ifMtu: 1 });
      const object = wildcard ? 'ifMtu' : 'ifMtu.1';
      await system.watch({ object, wildcard, existence: {}, alarm: { while: 'absent' } });
      await system.drop(1);
      await system.during(3000);
      expect(await system.eva.getAlarms()).toMatchObject([{ sender: 'ifMtu.1', count: 1 }]);
      await system.put(1, { ifMtu: 1 });
      await system.during(1000);
      expect(await senders(system)).toEqual([]);
    },
  );

  test.each([
    ['disabled', ({ watch }) => watch({ ...hot, enabled: false })],
    ['aimed elsewhere', ({ watch }) => watch({ ...hot, object: 'ifSpeed' })],
    ['deleted', ({ disman }) => disman.deleteTrigger('watch')],
  ])('a trigger that is %s clears its alarms', async (_, end) => {
    const system = await rig();
    await system.put(1, { ifMtu: 90 });
    await system.watch(hot);
    expect(await senders(system)).toEqual(['ifMtu.1']);
    await end(system);
    await system.during(10);
    expect(await senders(system)).toEqual([]);
  });

  test('one that EVA could not take is sent again, even for an instance that is gone', async () => {
    const system = await rig();
    await system.put(1, { ifMtu: 1 });
    await system.watch({
      object: 'ifMtu',
      wildcard: true,
      existence: {},
      alarm: { while: 'absent' },
    });
    await system.node.call('eva_sup', { type: 'terminate_child', id: 'eva_server' });
    await system.drop(1);
    await system.during(2000);
    expect(system.disman.getCounters().eventFailures).toBeGreaterThan(0);
    await system.node.call('eva_sup', { type: 'restart_child', id: 'eva_server' });
    await system.during(1000);
    expect(await senders(system)).toEqual(['ifMtu.1']);
  });

  test('after a restart they are confirmed, cleared, or kept while nothing tells', async () => {
    const dataDir = tempDir();
    const first = await rig({ dataDir });
    for (const row of [1, 2, 3]) await first.put(row, { ifMtu: 90 });
    await first.watch(hot);
    await expect.poll(() => senders(first)).toHaveLength(3);
    await first.put(2, { ifMtu: 10 });
    await first.put(3, { ifMtu: 50 });
    await first.stop();

    const second = await rig({ dataDir });
    const states = async () =>
      (await second.eva.getAlarms()).map((one) => [one.sender, !!one.restored]);
    await expect.poll(states).toEqual([
      ['ifMtu.1', false],
      ['ifMtu.3', true],
    ]);
  });
});

test('the pin holds back what triggers send, and the log keeps it', async () => {
  const { put, watch, alerts } = await rig({ alerts: { maxAlertsPerTime: 4, windowTime: 3 } });
  for (let row = 1; row <= 10; row++) await put(row, { ifInErrors: 9 });
  expect(oids(await watch(errors('tell'))).filter(Boolean)).toHaveLength(3);
  expect(alerts.getLog()).toHaveLength(11);
});
