import { describe, expect, test } from 'vitest';
import { tempDir } from '../../../support/fixtures.js';
import {
  ADMIN,
  at,
  device,
  deviceTarget,
  listen,
  MANAGER,
  monitored,
  requestsAs,
} from '../../../support/monitored.js';

/** Alarm 1 in the context 0.0, and the notify row of event 9 for that context. */
const ALARM = '2.0.0.1';
const NOTIFY = '9.2.0.0';

const EVENTS = [
  { index: 1, trap: 'snmpRisingAlarm' },
  { index: 2, trap: 'snmpFallingAlarm' },
  { index: 3, trap: 'snmpObjectUnavailableAlarm' },
];
const WATCH = {
  index: 1,
  object: 'ifMtu.1',
  interval: 2,
  sample: 'absolute',
  rising: 80,
  falling: 20,
  risingEvent: 1,
  fallingEvent: 2,
  unavailableEvent: 3,
};
const ALARM_CELLS = {
  snmpAlarmVariable: 'ifMtu.1',
  snmpAlarmInterval: 2,
  snmpAlarmSampleType: 'absoluteValue',
  snmpAlarmRisingThreshold: 80,
  snmpAlarmFallingThreshold: 20,
  snmpAlarmRisingEventIndex: 1,
  snmpAlarmFallingEventIndex: 2,
  snmpAlarmUnavailableEventIndex: 3,
};

function rig({ m2m, ...config } = {}) {
  return monitored({ ...config, disman: { m2m: { events: EVENTS, ...m2m } } });
}

/** Has a cell take a new value for each step, and gives the initial of what each caused. */
async function feed({ put, during }, column, values, step = 2000) {
  let results = '';
  for (const value of values) {
    await put(1, { [column]: value });
    results += (await during(step)).map(({ trap }) => trap[4]).join('') || '-';
  }
  return results;
}

describe('alarms', () => {
  test('a crossing is an inform with the objects of its row, and is counted', async () => {
    const { put, set, get, during } = await rig();
    await put(1, { ifMtu: 90 });
    await set(at(ALARM, { ...ALARM_CELLS, snmpAlarmStatus: 'createAndGo' }));
    expect(await during(1900)).toEqual([]);
    expect(await get(`snmpAlarmValue.${ALARM}`)).toBe('noSuchInstance');
    expect(await during(200)).toEqual([
      {
        trap: 'snmpRisingAlarm',
        type: 'inform',
        ...at(ALARM, {
          snmpAlarmVariable: 'ifMtu.1',
          snmpAlarmSampleType: 'absoluteValue',
          snmpAlarmValue: 90,
          snmpAlarmRisingThreshold: 80,
        }),
      },
    ]);
    expect(await get(`snmpAlarmValue.${ALARM}`)).toBe(90);
    expect([await get('snmpEventEvents.1'), await get('snmpEventLastTimeSent.1')]).toEqual([
      1, 201,
    ]);
    expect([await get('snmpEventEvents.2'), await get('snmpEventLastTimeSent.2')]).toEqual([0, 0]);
  });

  test.each([
    ['risingOrFalling', [10, 50, 80, 50, 90, 20], 'F-R--F'],
    ['rising', [10, 90], '-R'],
    ['falling', [90, 10], '-F'],
  ])('with start-up %s, %j gives %s', async (startup, values, expected) => {
    const system = await rig();
    await system.disman.setM2mAlarm({ ...WATCH, startup });
    await system.during(100);
    expect(await feed(system, 'ifMtu', values)).toBe(expected);
  });

  test('a delta sees a burst across the end of a period, through a counter wrap', async () => {
    const system = await rig();
    const start = 2 ** 32 - 30;
    await system.put(1, { ifInOctets: start });
    await system.disman.setM2mAlarm({ ...WATCH, object: 'ifInOctets.1', sample: 'delta' });
    await system.during(100);
    expect(await feed(system, 'ifInOctets', [start, 20, 70, 70, 70], 1000)).toBe('--R-F');
  });

  test.each(['ifMtu.9', 'ifDescr.1', '1.3.9.9'])(
    '%s is unavailable once, and its row goes',
    async (object) => {
      const { put, disman, during } = await rig();
      await put(1, { ifDescr: 'lo' });
      await disman.setM2mAlarm({ ...WATCH, object });
      expect(await during(10_000)).toMatchObject([{ trap: 'snmpObjectUnavailableAlarm' }]);
      expect(disman.getRows('snmpAlarmTable')).toEqual([]);
    },
  );

  test("a variable outside its maker's view is unavailable", async () => {
    const views = [{ name: 'most', include: ['1.3'], exclude: ['ifMtu'] }];
    const communities = [
      ADMIN,
      { name: 'g', securityName: 'guest', access: 'write', view: 'most' },
    ];
    const system = await rig({ snmp: { views, communities } });
    await system.put(1, { ifMtu: 90 });
    await requestsAs(system, 'guest').set(
      at(ALARM, { ...ALARM_CELLS, snmpAlarmStatus: 'createAndGo' }),
    );
    expect(await system.during(3000)).toMatchObject([{ trap: 'snmpObjectUnavailableAlarm' }]);
  });

  test('while a remote agent is silent the row stays and has no value', async () => {
    const system = await rig({
      snmp: { targets: [MANAGER, deviceTarget('sw', 1161, { retries: 0 })] },
      m2m: { contexts: [{ identity: '1.3.7', target: 'sw' }] },
    });
    await (await device(system, 1161)).put(1, { ifMtu: 50 });
    await system.disman.setM2mAlarm({ ...WATCH, context: '1.3.7' });
    const valueAfter = async (blocked) => {
      system.network.faults.blocks = (_, to) => blocked && to.port === 1161;
      expect(await system.during(4000)).toEqual([]);
      return system.get('snmpAlarmValue.3.1.3.7.1');
    };
    expect([await valueAfter(false), await valueAfter(true), await valueAfter(false)]).toEqual([
      50,
      'noSuchInstance',
      50,
    ]);
  });

  test('a row needs all its columns and a known context, and is fixed while active', async () => {
    const { set, get } = await rig();
    expect(await set(at('2.1.3.1', { snmpAlarmStatus: 'createAndWait' }))).toBe('inconsistentName');
    await set(at(ALARM, { snmpAlarmStatus: 'createAndWait' }));
    expect(await get(`snmpAlarmStatus.${ALARM}`)).toBe('notReady');
    expect(await set(at(ALARM, { snmpAlarmStatus: 'active' }))).toBe('inconsistentValue');
    expect(await set(at(ALARM, { snmpAlarmInterval: 0 }))).toBe('wrongValue');
    expect(await set(at(ALARM, { ...ALARM_CELLS, snmpAlarmStatus: 'active' }))).toBe('noError');
    expect(await set(at(ALARM, { snmpAlarmInterval: 5 }))).toBe('inconsistentValue');
    expect(await set(at(ALARM, { snmpAlarmInterval: 5, snmpAlarmStatus: 'notInService' }))).toBe(
      'noError',
    );
  });

  test('the next indexes are the lowest that are free', async () => {
    const { get, disman } = await rig({ m2m: { alarms: [WATCH, { ...WATCH, index: 3 }] } });
    expect([await get('snmpAlarmNextIndex.0'), await get('snmpEventNextIndex.0')]).toEqual([2, 4]);
    await disman.deleteM2mAlarm(1);
    await disman.deleteM2mEvent(2);
    expect([await get('snmpAlarmNextIndex.0'), await get('snmpEventNextIndex.0')]).toEqual([1, 2]);
  });
});

describe('events', () => {
  const event = at(9, { snmpEventID: 'warmStart', snmpEventStatus: 'createAndGo' });
  const notify = (cells) => at(NOTIFY, { ...cells, snmpEventNotifyStatus: 'createAndGo' });

  test.each([
    [5, 2, [0, 5, 10]],
    [1, 50, [0, 3, 6, 9, 12]],
  ])(
    'an unanswered inform, asked for every %i s %i more times, goes at %j',
    async (interval, retransmissions, times) => {
      const events = [{ ...EVENTS[0], notify: [{ interval, retransmissions }] }];
      const system = await rig({ m2m: { events, minInterval: 3, maxRetransmissions: 4 } });
      const sent = [];
      system.network.faults.blocks = () => sent.push(system.clock.monotonic()) > 0;
      await system.put(1, { ifMtu: 90 });
      await system.disman.setM2mAlarm(WATCH);
      await system.during(60_000);
      expect(sent.map((time) => (time - sent[0]) / 1000)).toEqual(times);
      expect(await system.get('snmpEventNotifyMinInterval.0')).toBe(3);
      expect(await system.get('snmpEventNotifyMaxRetransmissions.0')).toBe(4);
    },
  );

  test('a lifetime counts down, can be refreshed, and ends the row', async () => {
    const { set, get, during } = await rig();
    await set({ ...event, ...notify({ snmpEventNotifyLifetime: 60 }) });
    await during(45_000);
    expect(await get(`snmpEventNotifyLifetime.${NOTIFY}`)).toBe(15);
    await set(at(NOTIFY, { snmpEventNotifyIntervalRequested: 7 }));
    expect(await get(`snmpEventNotifyLifetime.${NOTIFY}`)).toBe(15);
    await set(at(NOTIFY, { snmpEventNotifyLifetime: 60 }));
    await during(59_000);
    expect(await get(`snmpEventNotifyLifetime.${NOTIFY}`)).toBe(1);
    await during(1000);
    expect(await get(`snmpEventNotifyStatus.${NOTIFY}`)).toBe('noSuchInstance');
  });

  test('a lifetime goes on while the agent is down', async () => {
    const dataDir = tempDir();
    const first = await rig({ dataDir });
    await first.set({ ...event, ...notify() });
    await first.stop();
    await first.clock.advance(400_000);
    const second = await rig({ dataDir, clock: first.clock });
    expect(await second.get(`snmpEventNotifyLifetime.${NOTIFY}`)).toBe(86_000);
  });

  test('destroying an event destroys its notify rows', async () => {
    const { set, disman } = await rig();
    await set({ ...event, ...notify() });
    expect(disman.getRows('snmpEventNotifyTable')).toHaveLength(4);
    await set({ 'snmpEventStatus.9': 'destroy' });
    expect(disman.getRows('snmpEventNotifyTable')).toHaveLength(3);
  });

  test("the agent's own notification fires the event naming it, and is logged once", async () => {
    const system = await rig({
      alerts: {},
      snmp: { targets: [MANAGER, deviceTarget('peer', 1162)] },
      m2m: {
        contexts: [{ identity: '1.3.7', target: 'peer' }],
        events: [{ index: 9, trap: 'warmStart', notify: [{}, { context: '1.3.7' }] }],
      },
    });
    const peer = await listen(system, 1162);
    system.snmp.notify('warmStart');
    expect(await system.during(100)).toEqual([{ trap: 'warmStart', type: 'trap' }]);
    expect(peer).toEqual([{ trap: 'warmStart', type: 'inform' }]);
    expect(await system.get('snmpEventEvents.9')).toBe(1);
    expect(system.alerts.getLog()).toHaveLength(2);
  });

  test('a context or a target that is not there is named in the error', async () => {
    const contexts = [{ identity: '1.3.7', target: 'typo' }];
    await expect(rig({ m2m: { contexts } })).rejects.toThrow(/has no typo/);
    const alarms = [{ ...WATCH, context: '1.3.8' }];
    await expect(rig({ m2m: { alarms } })).rejects.toThrow(/1\.3\.8 is not in/);
  });
});

test("no name of these modules is one of EVA's", async () => {
  const { mibs } = (await rig({ alerts: {} })).snmp;
  const eva = mibs.load('OTP-EVA-MIB').nodes;
  for (const module of ['SNMPv2-M2M-MIB', 'SNMPv2-PARTY-MIB', 'DISMAN-EVENT-MIB', 'RFC1224-MIB']) {
    expect([...mibs.load(module).nodes.keys()].filter((name) => eva.has(name))).toEqual([]);
  }
  expect(['alarmTable', 'eventTable'].map((name) => mibs.get(name).module)).toEqual([
    'OTP-EVA-MIB',
    'OTP-EVA-MIB',
  ]);
});
