import fc from 'fast-check';
import { compareOids, decodeIndex, encodeIndex } from 'vakt/snmp';
import { describe, expect, test } from 'vitest';
import { startsWith } from '../../../../src/apps/snmp/index.js';
import { object, ROOT_OID, table } from '../mib/mib-text.js';
import { served } from './served.js';

const GRID = [
  table('empty', 1, 'INDEX { emptyId }', [['emptyId', 'Unsigned32', 'read-only']]),
  table('grid', 2, 'INDEX { gridId, gridName }', [
    ['gridId', 'Unsigned32'],
    ['gridName', 'DisplayString'],
    ['gridA', 'Integer32', 'read-only'],
    ['gridB', 'Integer32', 'read-only'],
  ]),
  object('last', 'Integer32', 'read-only', 'root 3', 'DEFVAL { 1 }'),
].join('');

const indexOf = ({ gridId, gridName }) => [gridId, gridName.length, ...Buffer.from(gridName)];
const cell = fc.option(fc.integer(), { nil: undefined, freq: 2 });
const gridRows = fc.uniqueArray(
  fc.record({
    gridId: fc.constantFrom(0, 1, 2, 10, 2 ** 32 - 1),
    gridName: fc.constantFrom('', 'a', 'b', 'aa'),
    gridA: cell,
    gridB: cell,
  }),
  { selector: (row) => `${indexOf(row)}` },
);
const tail = fc.array(fc.constantFrom(0, 1, 2, 3, 4, 97, 98, 2 ** 32 - 1), { maxLength: 5 });
const prefix = fc.constantFrom([], [2], [2, 1], [2, 1, 3], [2, 1, 4]);
const start = fc.tuple(prefix, tail).map((parts) => ROOT_OID.concat(...parts));

const after = (rows, index) =>
  rows
    .toSorted((a, b) => compareOids(indexOf(a), indexOf(b)))
    .find((row) => compareOids(indexOf(row), index) > 0);

const SOURCES = {
  async 'the store'({ agent }, rows) {
    const grid = agent.table('gridTable');
    await Promise.all(grid.rows().map((row) => grid.delete(row)));
    await Promise.all(rows.map((row) => grid.insert(row)));
  },
  'a list': ({ agent }, rows) => agent.instrumentTable('gridTable', { rows: () => rows }),
  'a promised list': ({ agent }, rows) =>
    agent.instrumentTable('gridTable', { rows: async () => rows }),
  callbacks: ({ agent }, rows) =>
    agent.instrumentTable('gridTable', { next: (index) => after(rows, index) }),
  'async callbacks': ({ agent }, rows) =>
    agent.instrumentTable('gridTable', { next: async (index) => after(rows, index) ?? null }),
  async 'a mirrored table'({ agent, store, ask }, rows) {
    const records = store.table('records');
    agent.instrumentTable('gridTable', { table: records });
    await ask('getNext', 'gridTable');
    await store.transaction((writes) => {
      for (const [key, row] of rows.entries()) writes.put(records, key, row);
      for (let key = rows.length; key < 20; key++) writes.delete(records, key);
    });
  },
};

describe('GetNext', () => {
  test.each(Object.keys(SOURCES))('gives the true successor of any OID, from %s', async (kind) => {
    const system = await served(GRID);
    const property = fc.asyncProperty(gridRows, fc.array(start), async (rows, starts) => {
      await SOURCES[kind](system, rows);
      const column = (name, arc) =>
        rows.filter((row) => row[name] !== undefined).map((row) => [2, 1, arc, ...indexOf(row)]);
      const all = [...column('gridA', 3), ...column('gridB', 4), [3, 0]]
        .map((suffix) => ROOT_OID.concat(suffix))
        .sort(compareOids);
      for (const from of [ROOT_OID, ...starts, ...all]) {
        const [{ oid, type }] = (await system.ask('getNext', from)).varbinds;
        const found = type !== 'endOfMibView' && startsWith(oid, ROOT_OID) ? oid : undefined;
        expect(found).toEqual(all.find((other) => compareOids(other, from) > 0));
      }
    });
    await fc.assert(property, { seed: 1, numRuns: 40 });
  });

  test('starts at the first object from an OID that is shorter than any', async () => {
    const { ask, agent } = await served();
    const { varbinds } = await ask('getNext', [1, 3], [0, 0], [2, 999]);
    expect(agent.mibs.nameOf(varbinds[0].oid)).toBe('sysDescr.0');
    expect(varbinds.map(({ type }) => type)).toEqual([
      'OctetString',
      'OctetString',
      'endOfMibView',
    ]);
  });

  test('fails, and does not go round, when `next` gives a row out of order', async () => {
    const { agent, walk } = await served(GRID);
    agent.instrumentTable('gridTable', { next: () => ({ gridId: 1, gridName: '', gridA: 1 }) });
    await expect(walk()).rejects.toThrow('genErr');
  });
});

describe('an index', () => {
  const KINDS = [
    ['Unsigned32', '', 2 ** 32 - 1, [2 ** 32 - 1]],
    ['INTEGER { a(1), b(7) }', '', 'b', [7]],
    ['TruthValue', '', false, [2]],
    ['DisplayString', '', 'é', [2, 195, 169]],
    ['DisplayString', '', '', [0]],
    ['DisplayString', 'IMPLIED', 'ab', [97, 98]],
    ['MacAddress', '', Buffer.from([1, 2, 3, 4, 5, 255]), [1, 2, 3, 4, 5, 255]],
    ['OBJECT IDENTIFIER', '', [1, 3, 70000], [3, 1, 3, 70000]],
    ['OBJECT IDENTIFIER', 'IMPLIED', [1, 3, 6], [1, 3, 6]],
    ['IpAddress', '', '10.0.0.255', [10, 0, 0, 255]],
  ];
  const indexed = (syntax, implied = '') =>
    served(
      table('t', 1, `INDEX { first, ${implied} second }`, [
        ['first', 'DisplayString'],
        ['second', syntax],
        ['status', 'RowStatus', 'read-create'],
      ]),
    );

  test.each(KINDS)('of %s %s comes back as it went in', async (syntax, implied, second, subids) => {
    const { agent, set, walk } = await indexed(syntax, implied);
    const index = [1, 120, ...subids];
    expect(encodeIndex(agent.mibs.get('tEntry').index, { first: 'x', second })).toEqual(index);
    expect(await set({ [`status.${index.join('.')}`]: 'createAndGo' })).toBe('noError');
    expect(agent.table('tTable').rows()).toEqual([{ first: 'x', second, status: 'active' }]);
    expect(await walk()).toEqual([`status.${index.join('.')}`]);
  });

  test.each([
    ['Integer32 (1..9)', [0, 10]],
    ['Integer32', [0, 2 ** 31]],
    ['Integer32', [0, 1, 1]],
    ['DisplayString', [0, 2, 97]],
    ['DisplayString', [0, 1, 256]],
    ['IpAddress', [0, 1, 2, 3]],
    ['OBJECT IDENTIFIER', [0, 2, 9, 9]],
  ])('of %s cannot be %j', async (syntax, index) => {
    const { agent, set } = await indexed(syntax);
    expect(decodeIndex(agent.mibs.get('tEntry').index, index)).toBeUndefined();
    expect(await set({ [`status.${index.join('.')}`]: 'createAndGo' })).toBe('noCreation at 1');
  });

  test('that no OID has room for is refused', async () => {
    const { agent } = await indexed('DisplayString');
    const row = { first: 'x'.repeat(100), second: 'y'.repeat(100) };
    await expect(agent.table('tTable').insert(row)).rejects.toThrow('too long');
  });
});

describe('Get', () => {
  test('tells a missing object from a missing instance', async () => {
    const { agent, get } = await served();
    await agent.table('portTable').insert({ portId: 1 });
    const names = ['portId.1', 'root.99.0', 'portName.1', 'portMode.2', 'label.1', 'level.0'];
    expect(await Promise.all(names.map(get))).toEqual([
      ...Array(2).fill('noSuchObject'),
      ...Array(4).fill('noSuchInstance'),
    ]);
  });

  test('keeps the order of varbinds when some answers come later', async () => {
    const { agent, ask, clock } = await served();
    agent.instrumentScalar('level', { get: () => new Promise((r) => clock.after(50, () => r(3))) });
    agent.instrumentScalar('hits', { get: () => 2n ** 64n - 1n });
    const { varbinds } = await clock.run(ask('get', 'level.0', 'hits.0', 'level.0'));
    expect(varbinds.map(({ value }) => value)).toEqual([3, 2n ** 64n - 1n, 3]);
  });

  test.each([
    ['throws', () => JSON.parse('{')],
    ['rejects', () => Promise.reject(new Error('no'))],
    ['hangs', () => new Promise(() => {})],
    ['gives the wrong kind', () => 'many'],
  ])('gives genErr for code that %s, and holds up nothing else', async (_, get) => {
    const system = await served();
    system.agent.instrumentScalar('level', { get });
    const broken = Promise.resolve(system.ask('get', 'label.0', 'level.0'));
    expect(await system.get('label.0')).toBe('none');
    expect(await system.clock.run(broken)).toMatchObject({ status: 'genErr', errorIndex: 2 });
  });
});

test('a function in place of the code for an object is refused', async () => {
  const { agent } = await served(GRID);
  expect(() => agent.instrumentScalar('last', () => 1)).toThrow('must be an object');
});
