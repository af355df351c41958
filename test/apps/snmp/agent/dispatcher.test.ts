import { expect, test } from 'vitest';
import {
  decodeMessage,
  emptyVarbind,
  encodeMessage,
  plainPdu,
} from '../../../../src/apps/snmp/index.js';
import { addPorts, OPS, rig } from '../rig.js';

const VERSIONS = {
  1: { version: '1', community: 'private' },
  '2c': { community: 'private' },
  3: { user: OPS },
};

function datagram(pdu, community = 'private', version = '2c') {
  return encodeMessage({ version, community: Buffer.from(community), pdu });
}

test('an empty or broken datagram is dropped and counted', async () => {
  const { agent, exchange } = rig();
  const ne = await agent();
  const good = datagram(plainPdu('get', 1, []));
  const version2 = Buffer.from(good).fill(2, 4, 5);
  const broken = [Buffer.alloc(0), Buffer.from('hello'), good.subarray(0, -1)];
  expect(await exchange([...broken, version2, good])).toHaveLength(1);
  expect(await ne.count('snmpInASNParseErrs')).toBe(3);
  expect(await ne.count('snmpInBadVersions')).toBe(1);
  expect(await ne.count('snmpInPkts')).toBe(5);
  expect(await ne.count('snmpOutPkts')).toBe(1);
  expect(ne.host.reports).toEqual([]);
});

test('a wrong community is dropped and counted', async () => {
  const { agent, exchange } = rig();
  const ne = await agent();
  const guesses = ['', 'publi', 'public ', 'PUBLIC', 'community1'];
  expect(await exchange(guesses.map((name) => datagram(plainPdu('get', 1, []), name)))).toEqual([]);
  expect(await ne.count('snmpInBadCommunityNames')).toBe(5);
});

test('requests and their outcomes are counted as MIB-II asks', async () => {
  const { agent, run } = rig();
  const ne = await agent();
  const session = ne.manager(VERSIONS[1]);
  await run(session.get(['sysName.0', 'sysDescr.0']));
  await run(session.set({ 'sysName.0': 'a' }));
  await run(session.read('sysName.1'));
  const expected = {
    snmpInGetRequests: 2,
    snmpInSetRequests: 1,
    snmpInTotalReqVars: 2,
    snmpInTotalSetVars: 1,
    snmpOutGetResponses: 3,
    snmpOutNoSuchNames: 1,
  };
  for (const [name, value] of Object.entries(expected))
    expect(await ne.count(name), name).toBe(value);
});

test.each([
  ['1', 'noSuchName'],
  ['2c', 'notWritable'],
  ['3', 'notWritable'],
])('a Set of a read-only object in version %s is %s', async (version, code) => {
  const { agent, run } = rig();
  const session = (await agent()).manager(VERSIONS[version]);
  const setting = run(session.set({ 'sysName.0': 'a', 'sysDescr.0': 'b' }));
  await expect(setting).rejects.toMatchObject({ code, object: 'sysDescr.0' });
});

test('a Counter64 is a bigint, and is invisible to SNMPv1', async () => {
  const { agent, run, walk } = rig();
  const ne = await agent();
  await ne.table('portTable').insert({ portIndex: 1, portName: 'a', portOctets: 2n ** 64n - 1n });
  expect(await run(ne.manager().read('portOctets.1'))).toBe(2n ** 64n - 1n);
  const old = ne.manager(VERSIONS[1]);
  expect(await walk(old, 'portTable')).toEqual(['portName.1', 'portStatus.1']);
  await expect(run(old.get(['portOctets.1']))).rejects.toMatchObject({ code: 'noSuchName' });
});

test('GetBulk is cut to fit, where Get and Set are refused as tooBig', async () => {
  const { agent, run, tap } = rig();
  const ne = await agent({ maxMessageSize: 484 });
  await addPorts(ne, 100);
  const session = ne.manager();
  const seen = tap();
  expect((await run(session.getBulk(['portName'], 2 ** 31 - 1))).length).toBeGreaterThan(15);
  expect(seen[1].bytes.length).toBeLessThanOrEqual(484);
  const tooBig = { code: 'tooBig' };
  await expect(run(session.get(Array(20).fill('sysDescr.0')))).rejects.toMatchObject(tooBig);
  const long = 'x'.repeat(255);
  const setting = session.set({ 'sysContact.0': long, 'sysLocation.0': long });
  await expect(run(setting)).rejects.toMatchObject(tooBig);
  expect(await run(session.read('sysContact.0'))).toBe('');
});

test.each(['1', '2c', '3'])('a Set that is repeated in version %s is run once', async (version) => {
  const { agent, clock, run } = rig();
  const ne = await agent();
  const written = [];
  ne.instrumentScalar('portsHeat', {
    get: () => 0,
    set: (value) => new Promise((resolve) => clock.after(2500, resolve, written.push(value))),
  });
  await run(ne.manager(VERSIONS[version]).set({ 'portsHeat.0': 5 }));
  await clock.advance(10_000);
  expect(await ne.count('snmpInSetRequests')).toBe(3);
  expect(written).toEqual([5]);
});

test('two Sets that share a request id are both run', async () => {
  const { agent, exchange } = rig();
  const ne = await agent();
  const written = [];
  ne.instrumentScalar('portsHeat', { get: () => 0, set: (value) => written.push(value) });
  const set = (value) =>
    datagram(plainPdu('set', 0, [{ oid: ne.instanceOid('portsHeat'), type: 'Integer', value }]));
  await exchange([set(1), set(2)]);
  expect(written).toEqual([1, 2]);
});

test('instrumentation that hangs gives genErr, and holds up no other request', async () => {
  const { agent, exchange } = rig();
  const ne = await agent({ instrumentationTimeout: 500 });
  ne.instrumentScalar('portsHeat', { get: () => new Promise(() => {}) });
  const get = (id, name) => datagram(plainPdu('get', id, [emptyVarbind(ne.instanceOid(name))]));
  const replies = await exchange([get(1, 'portsHeat'), get(2, 'sysName')]);
  expect(replies.map((reply) => decodeMessage(reply).pdu)).toMatchObject([
    { requestId: 2, status: 'noError' },
    { requestId: 1, status: 'genErr', errorIndex: 1 },
  ]);
});

test('an observer sees who asked, but no community, and cannot break the agent', async () => {
  const { agent, run } = rig();
  const ne = await agent();
  const seen = [];
  ne.onExchange(() => {
    throw new Error('broken');
  });
  ne.onExchange((exchange) => seen.push(exchange));
  await run(ne.manager().get(['sysName.0']));
  await run(ne.manager(VERSIONS[3]).get(['sysName.0']));
  expect(seen.map(({ principal }) => principal)).toEqual([
    { model: 'v2c', name: 'community2', level: 'noAuthNoPriv', context: '' },
    { model: 'usm', name: 'ops', level: 'authPriv', context: '' },
  ]);
  expect(JSON.stringify(seen)).not.toMatch(/private|secret/);
});

test('the listener comes back on the same port after a crash', async () => {
  const { agent, clock, run } = rig();
  const ne = await agent({ port: 0 });
  const session = ne.manager(VERSIONS[3]);
  ne.host.node.exit('snmp_agent', 'kill');
  await clock.advance(10);
  expect(await run(session.read('snmpEngineBoots.0'))).toBe(1);
});

test('an SNMPv1 request that holds a Counter64 is dropped and counted', async () => {
  const { agent, exchange } = rig();
  const ne = await agent();
  const set = plainPdu('set', 1, [
    { oid: ne.instanceOid('sysName'), type: 'Counter64', value: 1n },
  ]);
  expect(await exchange(datagram(set, 'private', '1'))).toEqual([]);
  expect(await ne.count('snmpInASNParseErrs')).toBe(1);
  expect(await exchange(datagram(set))).toHaveLength(1);
});

test('a Get that names a long value many times is tooBig, and its answer is never built', async () => {
  const { agent, exchange } = rig();
  const ne = await agent();
  const long = Buffer.alloc(60_000);
  ne.instrumentScalar('sysDescr', { get: () => long });
  const get = plainPdu('get', 1, Array(4000).fill(emptyVarbind(ne.instanceOid('sysDescr'))));
  const before = process.memoryUsage().arrayBuffers;
  const [reply] = await exchange(datagram(get, 'public'));
  expect(decodeMessage(reply).pdu).toMatchObject({ status: 'tooBig', varbinds: [] });
  expect(process.memoryUsage().arrayBuffers - before).toBeLessThan(20e6);
});
