import { SnmpError } from 'vakt/snmp';
import { describe, expect, test } from 'vitest';
import { served } from './served.js';

const fail = () => {
  throw new Error('The hardware said no.');
};

describe('a Set', () => {
  test.each([
    ['wrongType', 'level.0', { type: 'Gauge32', value: 1 }],
    ['wrongValue', 'level.0', 6],
    ['wrongValue', 'portMode.1', 3],
    ['wrongLength', 'label.0', 'far too long'],
    ['notWritable', 'hits.0', 1n],
    ['notWritable', 'root.99.0', { type: 'Integer', value: 1 }],
    ['noCreation', 'level.1', 1],
    ['noCreation', 'fixedValue.2', 1],
    ['inconsistentValue', 'fixedId.1', 2],
    ['inconsistentValue', 'lock.0', 4],
    ['inconsistentName', 'extraOn.1', false],
  ])('is refused whole with %s for %s', async (status, name, value) => {
    const { agent, set, get } = await served();
    await agent.table('fixedTable').insert({ fixedId: 1, fixedValue: 0 });
    expect(await set({ 'fixedValue.1': 7, [name]: value })).toBe(`${status} at 2`);
    expect(await get('fixedValue.1')).toBe(0);
  });

  test('turns a stored TestAndIncr', async () => {
    const { set, get } = await served();
    const both = await Promise.all([set({ 'lock.0': 5 }), set({ 'lock.0': 5 })]);
    expect(both).toEqual(['noError', 'inconsistentValue at 1']);
    expect(await get('lock.0')).toBe(6);
  });

  test('runs every check before any write, and blames the column that a check names', async () => {
    const { agent, set } = await served();
    const calls = [];
    agent.instrumentScalar('level', {
      isSetOk: async () => calls.push('ok'),
      set: () => calls.push('set'),
    });
    agent.onSet((changes) => {
      calls.push(changes.map(({ object, action }) => `${action} ${object}`));
      throw new SnmpError('resourceUnavailable', 'Full.', 'portName');
    });
    const values = { 'level.0': 1, 'portStatus.1': 'createAndGo', 'portName.1': 'a' };
    expect(await set(values)).toBe('resourceUnavailable at 3');
    expect(calls).toEqual(['ok', ['update level', 'create portTable']]);
  });

  test('undoes earlier code, by `undo` or by the reverse change, when a later part fails', async () => {
    const { agent, set, get } = await served();
    const calls = [];
    agent.instrumentScalar('level', {
      get: () => 1,
      set: (value) => calls.push(`set ${value}`),
      undo: (old) => calls.push(`undo to ${old}`),
    });
    agent.instrumentTable('portTable', { set: ({ action }) => calls.push(action) });
    agent.instrumentScalar('label', { set: fail });
    const values = { 'level.0': 2, 'portStatus.1': 'createAndWait', 'label.0': 'x' };
    expect(await set(values)).toBe('commitFailed at 3');
    expect(calls).toEqual(['set 2', 'create', 'destroy', 'undo to 1']);
    expect(await get('portStatus.1')).toBe('noSuchInstance');
  });

  test('puts stored rows back, with those that augment them, when the last part fails', async () => {
    const { agent, set } = await served();
    const [ports, extras] = [agent.table('portTable'), agent.table('extraTable')];
    await ports.insert({ portId: 1, portName: 'a' });
    await ports.insert({ portId: 2, portName: 'b' });
    await extras.update({ portId: 1, extraOn: false });
    const before = [ports.rows(), extras.rows()];
    agent.instrumentScalar('level', { set: fail, undo: false });
    const values = { 'portStatus.1': 'destroy', 'portName.2': 'c', 'portStatus.3': 5 };
    expect(await set({ 'level.0': 1, ...values })).toBe('commitFailed at 1');
    expect([ports.rows(), extras.rows()]).toEqual(before);
  });

  test('says undoFailed when a part cannot be taken back', async () => {
    const { agent, set } = await served();
    agent.instrumentScalar('level', { set() {}, undo: fail });
    agent.instrumentScalar('label', { set: fail });
    expect(await set({ 'level.0': 1, 'label.0': 'x' })).toBe('undoFailed at 0');
  });

  test('gives genErr when a check hangs, and the next Set goes through', async () => {
    const { agent, set, clock } = await served();
    agent.instrumentScalar('level', { isSetOk: () => new Promise(() => {}) });
    const both = Promise.all([set({ 'level.0': 1 }), set({ 'label.0': 'x' })]);
    expect(await clock.run(both)).toEqual(['genErr at 1', 'noError']);
  });

  test('undoes a `set` that succeeds after its time has run out', async () => {
    const { agent, set, clock } = await served();
    const undone = [];
    let finish = () => {};
    agent.instrumentScalar('level', {
      get: () => 1,
      set: () => new Promise((resolve) => (finish = resolve)),
      undo: (old) => undone.push(old),
    });
    expect(await clock.run(set({ 'level.0': 2 }))).toBe('commitFailed at 1');
    finish();
    await expect.poll(() => undone).toEqual([1]);
  });

  test('keeps what the program wrote to the row while the checks ran', async () => {
    const { agent, set } = await served();
    const ports = agent.table('portTable');
    await ports.insert({ portId: 1, portName: 'a' });
    agent.onSet(() => ports.accumulate({ portId: 1 }, { portPackets: 3 }));
    await set({ 'portName.1': 'b' });
    expect(ports.get({ portId: 1 })).toMatchObject({ portName: 'b', portPackets: 3 });
  });
});

describe('RowStatus', () => {
  const BAD = 'inconsistentValue';
  const STATES = ['absent', 'notReady', 'notInService', 'active'];
  // What is written, whether the needed column comes with it, and the outcome from each state.
  const STEPS = [
    ['createAndGo', true, ['active', BAD, BAD, BAD]],
    ['createAndGo', false, [BAD, BAD, BAD, BAD]],
    ['createAndWait', true, ['notInService', BAD, BAD, BAD]],
    ['createAndWait', false, ['notReady', BAD, BAD, BAD]],
    ['active', true, [BAD, 'active', 'active', 'active']],
    ['active', false, [BAD, BAD, 'active', 'active']],
    ['notInService', true, [BAD, 'notInService', 'notInService', 'notInService']],
    ['notInService', false, [BAD, BAD, 'notInService', 'notInService']],
    ['notReady', false, Array(4).fill('wrongValue')],
    ['destroy', false, Array(4).fill('absent')],
    [undefined, true, ['inconsistentName', 'notInService', 'notInService', 'active']],
  ];

  test.each(STEPS)('%s (complete: %s) follows RFC 2579', async (action, named, expected) => {
    const { agent, set } = await served();
    const ports = agent.table('portTable');
    const outcomes = [];
    for (const [portId, portStatus] of STATES.entries()) {
      const portName = portStatus === 'notReady' ? undefined : 'old';
      if (portStatus !== 'absent') await ports.insert({ portId, portStatus, portName });
      const result = await set({
        ...(action && { [`portStatus.${portId}`]: action }),
        ...(named && { [`portName.${portId}`]: 'new' }),
      });
      const state = ports.get({ portId })?.portStatus ?? 'absent';
      outcomes.push(result === 'noError' ? state : result.replace(' at 1', ''));
    }
    expect(outcomes).toEqual(expected);
  });

  test('respects the StorageType of a stored row', async () => {
    const { agent, set } = await served();
    const ports = agent.table('portTable');
    await ports.insert({ portId: 1, portStorage: 'permanent' });
    await ports.insert({ portId: 2, portStorage: 'readOnly' });
    await ports.insert({ portId: 3 });
    expect(await set({ 'portName.1': 'a' })).toBe('noError');
    expect(await set({ 'portStatus.1': 'destroy' })).toBe('inconsistentValue at 1');
    expect(await set({ 'portStorage.1': 'volatile' })).toBe('wrongValue at 1');
    expect(await set({ 'portName.2': 'a' })).toBe('notWritable at 1');
    expect(await set({ 'portStorage.3': 'permanent' })).toBe('wrongValue at 1');
  });
});

describe('a row that augments another', () => {
  test('comes with it, with its DEFVALs, and goes with it', async () => {
    const { agent, set, walk } = await served();
    const extras = agent.table('extraTable');
    await set({ 'extraOn.1': false, 'portStatus.1': 'createAndWait', 'portStatus.2': 5 });
    expect(await walk('extraTable')).toEqual(['extraOn.1', 'extraOn.2']);
    expect(extras.rows()).toEqual([
      { portId: 1, extraOn: false },
      { portId: 2, extraOn: true },
    ]);
    expect(await set({ 'portStatus.1': 'destroy', 'extraOn.1': true })).toBe(
      'inconsistentName at 2',
    );
    await set({ 'portStatus.1': 'destroy' });
    expect(await walk('extraTable')).toEqual(['extraOn.2']);
    await set({ 'portStatus.1': 'createAndWait' });
    expect(extras.get({ portId: 1 }).extraOn).toBe(true);
  });

  test('goes with a row that instrumentation keeps', async () => {
    const { agent, set, get } = await served();
    agent.instrumentTable('portTable', { rows: () => [{ portId: 1 }], set() {} });
    await set({ 'extraOn.1': false });
    expect(await get('extraOn.1')).toBe(2);
    await set({ 'portStatus.1': 'destroy' });
    expect(await get('extraOn.1')).toBe(1);
  });
});
