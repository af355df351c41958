import { createSession } from 'vakt/snmp';
import { expect, test } from 'vitest';
import { decodeMessage, encodeMessage, plainPdu } from '../../../../src/apps/snmp/index.js';
import { addPorts, OPS, rig } from '../rig.js';

/** A session with an agent that answers each request with what `answer` gives. */
async function scripted(answer) {
  const made = rig();
  const where = { address: '127.0.0.1', port: 161 };
  const socket = await made.network.bind(where, (bytes, from) => {
    const message = decodeMessage(bytes);
    const [varbinds, status] = answer(message.pdu);
    const pdu = plainPdu('response', message.pdu.requestId, varbinds, status);
    socket.send(Buffer.from('noise'), from);
    socket.send(encodeMessage({ ...message, pdu }), from);
  });
  return { ...made, session: createSession(made.node, { ...where, community: 'c' }) };
}

const integerAt = (...oid) => ({ oid, type: 'Integer', value: 1 });

test.each([{ version: '1', community: 'private' }, { community: 'private' }, { user: OPS }])(
  'a table is written and read by column name, with %j',
  async (options) => {
    const { agent, run } = rig();
    const session = (await agent()).manager(options);
    await run(session.set({ 'portName.10': 'tio', 'portStatus.10': 'createAndGo' }));
    await run(session.set({ 'PORTS-MIB::portStatus.9': 'createAndWait' }));
    expect(await run(session.table('portTable'))).toEqual([
      { portIndex: 9, portStatus: 'notReady' },
      { portIndex: 10, portName: 'tio', portStatus: 'active' },
    ]);
    await expect(session.table('sysName')).rejects.toThrow('sysName is not a table.');
  },
);

test('a walk takes as many requests as it needs, and of an instance gives that', async () => {
  const { agent, walk } = rig();
  const ne = await agent();
  await addPorts(ne, 60);
  expect(await walk(ne.manager(), 'portName')).toHaveLength(60);
  expect(await walk(ne.manager(), 'portName.7')).toEqual(['portName.7']);
  expect(await walk(ne.manager(), 'portName.77')).toEqual([]);
});

test('a walk asks for less when the agent says tooBig', async () => {
  const { session, walk } = await scripted(({ maxRepetitions, varbinds: [{ oid }] }) =>
    maxRepetitions > 3
      ? [[], 'tooBig']
      : [[oid.length === 2 ? integerAt(2, 9, 1) : integerAt(2, 10)]],
  );
  expect(await walk(session, '2.9')).toEqual(['2.9.1']);
});

test('a walk ends with an error when the agent goes round in a circle', async () => {
  const { session, walk } = await scripted(() => [[integerAt(2, 9, 1)]]);
  await expect(walk(session, '2.9')).rejects.toMatchObject({ code: 'oid_not_increasing' });
});

test('silence ends in a timeout after every try, and leaves no timer', async () => {
  const { node, clock, run, tap } = rig();
  const seen = tap();
  const session = createSession(node, { address: '::1', community: 'c', timeout: 200, retries: 4 });
  await expect(run(session.get(['sysName.0']))).rejects.toThrow('No answer from [::1]:161.');
  expect([seen.length, clock.monotonic(), clock.pendingTimers]).toEqual([5, 1000, 0]);
});

test('closing rejects the requests under way, and those that come later', async () => {
  const { node, clock } = rig();
  const session = createSession(node, { address: '127.0.0.1', user: OPS });
  const failure = () => session.get([[1, 3]]).catch(({ code }) => code);
  const sent = failure();
  await clock.advance(10);
  const unsent = failure();
  await session.close();
  expect(await Promise.all([sent, unsent, failure()])).toEqual(['closed', 'closed', 'closed']);
  expect(clock.pendingTimers).toBe(0);
});

test('wrong options and a request that fits in no datagram are refused by name', async () => {
  const { node } = rig();
  const address = '127.0.0.1';
  expect(() => createSession(node, { address })).toThrow('community: needed for version 2c');
  const session = createSession(node, { address, community: 'c' });
  await expect(session.set({ 'sysName.0': 'x'.repeat(70_000) })).rejects.toMatchObject({
    code: 'too_big',
  });
});
