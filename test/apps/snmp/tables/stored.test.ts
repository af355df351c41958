import { writeFileSync } from 'node:fs';
import { describe, expect, test, vi } from 'vitest';
import { tempDir } from '../../../support/fixtures.js';
import { moduleText, object, writeMib } from '../mib/mib-text.js';
import { PORTS, served } from './served.js';

describe('a program', () => {
  test('inserts, updates, accumulates, reads and deletes rows by column name', async () => {
    const { agent, get } = await served();
    const ports = agent.table('portTable');
    await ports.insert({ portId: 1, portName: 'a', portPackets: 2 ** 32 - 1 });
    await ports.update({ portId: 1, portMode: 'fast' });
    await Promise.all(
      [2, 3n].map((portPackets) => ports.accumulate({ portId: 1 }, { portPackets })),
    );
    expect(ports.get({ portId: 1 })).toEqual({
      portId: 1,
      portName: 'a',
      portMode: 'fast',
      portPackets: 4,
      portStorage: 'nonVolatile',
      portStatus: 'active',
    });
    expect(await get('portMode.1')).toBe(2);
    await ports.delete({ portId: 1 });
    expect(ports.size).toBe(0);
  });

  test.each([
    ['no_such_column', 'portTable', 'insert', { portId: 1, portNmae: 'a' }],
    ['wrongType', 'portTable', 'insert', { portId: 1, portMode: 'quick' }],
    ['wrongType', 'portTable', 'insert', { portName: 'no index' }],
    ['wrongValue', 'portTable', 'insert', { portId: 2 ** 32 }],
    ['wrongLength', 'portTable', 'insert', { portId: 1, portName: 'x'.repeat(256) }],
    ['no_such_row', 'portTable', 'update', { portId: 1, portName: 'a' }],
    ['no_such_row', 'extraTable', 'update', { portId: 1, extraOn: false }],
  ])('gets %s from %s.%s, and nothing is stored', async (code, name, method, row) => {
    const { agent, store } = await served();
    await expect(agent.table(name)[method](row)).rejects.toMatchObject({ code });
    expect(store.tableNames().filter((table) => table.includes('TEST'))).toEqual([]);
  });
});

test('what managers and programs wrote is there after a restart', async () => {
  const dataDir = tempDir();
  const first = await served(PORTS, { dataDir });
  await first.set({ 'label.0': 'kept', 'portStatus.7': 'createAndGo', 'portName.7': 'seven' });
  await first.agent.scalar('hits').accumulate(2n ** 63n);
  await first.store.close();
  const { get } = await served(PORTS, { dataDir });
  const names = ['label.0', 'portName.7', 'portStatus.7', 'hits.0'];
  expect(await Promise.all(names.map(get))).toEqual(['kept', 'seven', 1, 2n ** 63n]);
});

describe('while the agent runs', () => {
  test('a module is unloaded and loaded again, with its rows but not its code', async () => {
    const { agent, file, get, set } = await served();
    const oid = agent.instanceOid('label');
    await set({ 'label.0': 'kept' });
    agent.instrumentScalar('level', { get: () => 1 });
    agent.unloadMib('TEST-MIB');
    expect(await get(oid)).toBe('noSuchObject');
    agent.loadMib(file);
    expect([await get(oid), await get('level.0')]).toEqual(['kept', 'noSuchInstance']);
  });

  test('a module is loaded again from a file that has changed', async () => {
    const { agent, file, get } = await served();
    agent.unloadMib('TEST-MIB');
    writeFileSync(file, moduleText(PORTS.replace('"none"', '"new"')));
    agent.loadMib(file);
    expect(await get('label.0')).toBe('new');
  });

  test('a request that is under way outlives an unload', async () => {
    const { agent, ask } = await served();
    agent.instrumentScalar('level', { get: async () => agent.unloadMib('TEST-MIB') });
    expect(await ask('getNext', 'label.0')).toMatchObject({ status: 'noError' });
  });

  test('a module that overlaps another is refused, and the other is served still', async () => {
    const { agent, get } = await served();
    const body = object('rival', 'Integer32', 'read-only', 'root 1');
    const file = writeMib(moduleText(body, { name: 'RIVAL-MIB' }));
    expect(() => agent.loadMib(file)).toThrow(/overlap at 1.3.6.1.4.1.99999.1/);
    expect(agent.loadedMibs()).not.toContain('RIVAL-MIB');
    expect(await get([1, 3, 6, 1, 4, 1, 99999, 1, 0])).toBe('none');
  });
});

test('a volatile row, and what augments it, outlives a reload but not a restart', async () => {
  const dataDir = tempDir();
  const first = await served(PORTS, { dataDir });
  for (const [portId, portStorage] of [
    [1, 'volatile'],
    [2, 'nonVolatile'],
  ]) {
    await first.agent.table('portTable').insert({ portId, portName: 'a', portStorage });
    await first.set({ [`extraOn.${portId}`]: false });
  }
  first.agent.unloadMib('TEST-MIB');
  first.agent.loadMib(first.file);
  first.agent.instrumentTable('portTable', {});
  expect(await first.walk('portName')).toEqual(['portName.1', 'portName.2']);
  await first.store.close();

  const { agent, walk, get } = await served(PORTS, { dataDir });
  expect(await walk('portName')).toEqual(['portName.2']);
  await agent.table('portTable').insert({ portId: 1, portName: 'b' });
  expect([await get('extraOn.1'), await get('extraOn.2')]).toEqual([1, 2]);
});

test('a manager can add no row to a table of a million, but can change and remove them', async () => {
  const { agent, store, set } = await served();
  await agent.table('portTable').insert({ portId: 1, portName: 'a' });
  vi.spyOn(store.table('snmp.TEST-MIB.portTable'), 'size', 'get').mockReturnValue(1_000_000);
  expect(await set({ 'portStatus.2': 'createAndWait' })).toBe('resourceUnavailable at 1');
  expect(await set({ 'portName.1': 'b' })).toBe('noError');
  expect(await set({ 'portStatus.1': 'destroy' })).toBe('noError');
});
