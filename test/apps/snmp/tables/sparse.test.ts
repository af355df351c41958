import { expect, test } from 'vitest';
import { emptyVarbind, plainPdu } from '../../../../src/apps/snmp/index.js';
import { object, table } from '../mib/mib-text.js';
import { served } from './served.js';

const ROWS = 5000;
const COLUMNS = ['wideA', 'wideB', 'wideC'];
const WIDE = [
  table('wide', 1, 'INDEX { wideId }', [
    ['wideId', 'Unsigned32'],
    ...COLUMNS.map((name) => [name, 'Integer32', 'read-only']),
  ]),
  object('last', 'Integer32', 'read-only', 'root 2', 'DEFVAL { 1 }'),
].join('');

/** The most that `count` grows by in one turn of the event loop, until `work` has ended. */
async function mostInOneTurn(count, start) {
  let ended = false;
  const work = Promise.resolve(start()).finally(() => (ended = true));
  let most = 0;
  for (let before = 0; !ended; ) {
    await new Promise(setImmediate);
    most = Math.max(most, count() - before);
    before = count();
  }
  await work;
  return most;
}

test.each([
  ['synchronous', (row) => row],
  ['asynchronous', async (row) => row],
])('walks over the holes of %s code let the node do other work', async (_, give) => {
  const { agent, ask } = await served(WIDE);
  let calls = 0;
  agent.instrumentTable('wideTable', {
    next([after = 0]) {
      calls++;
      return give(after < ROWS ? { wideId: after + 1 } : undefined);
    },
  });
  const next = async () => agent.mibs.nameOf((await ask('getNext', 'wideTable')).varbinds[0].oid);
  const both = async () =>
    expect(await Promise.all([next(), next()])).toEqual(['last.0', 'last.0']);
  expect(await mostInOneTurn(() => calls, both)).toBeLessThan(ROWS);
  expect(calls).toBe(2 * COLUMNS.length * (ROWS + 1));
});

test('an empty column of a stored table is not gone through, until it is given a value', async () => {
  const { agent, store, walk } = await served(WIDE);
  const wide = agent.table('wideTable');
  await Promise.all(Array.from({ length: ROWS }, (_, at) => wide.insert({ wideId: at + 1 })));
  const rows = store.table('snmp.TEST-MIB.wideTable');
  const next = rows.next.bind(rows);
  let calls = 0;
  rows.next = (after) => {
    calls++;
    return next(after);
  };
  expect(await walk()).toEqual(['last.0']);
  expect(calls).toBeLessThan(ROWS);
  await wide.update({ wideId: ROWS, wideB: 0 });
  expect(await walk()).toEqual([`wideB.${ROWS}`, 'last.0']);
});

test('a GetNext that steps over many hidden objects lets the node do other work', async () => {
  const { agent } = await served(WIDE);
  const asked = Array(1000).fill(emptyVarbind([1, 3]));
  let hasTurned = false;
  setImmediate(() => (hasTurned = true));
  const within = [agent.mibs.oidOf('last')];
  const { varbinds } = await agent.execute(plainPdu('getNext', 1, asked), undefined, '', within);
  expect(varbinds.map(({ value }) => value)).toEqual(Array(1000).fill(1));
  expect(hasTurned).toBe(true);
});
