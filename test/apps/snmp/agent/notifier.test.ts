import { expect, test } from 'vitest';
import {
  decodeMessage,
  emptyVarbind,
  encodeMessage,
  notificationPdu,
  plainPdu,
} from '../../../../src/apps/snmp/index.js';
import { addPorts, OPS, rig } from '../rig.js';

const HERE = { address: '127.0.0.1' };
const PEERS = {
  1: { ...HERE, version: '1', community: 'public' },
  '2c': { ...HERE, community: 'public' },
  3: { ...HERE, user: 'ops' },
};
const DOWN = { portIndex: 1, portName: 'uplink' };
const BARE = { oid: [1, 3, 6, 1, 3, 4711, 0, 1], upTime: 5, varbinds: [] };

test.each([
  ['1', 'trap'],
  ['2c', 'trap'],
  ['3', 'trap'],
  ['2c', 'inform'],
  ['3', 'inform'],
])('a version %s %s arrives once, with its objects', async (version, type) => {
  const { agent, clock, receiver } = rig();
  const { got } = await receiver();
  const ne = await agent({ targets: [{ ...PEERS[version], type }] });
  await clock.advance(1230);
  expect(ne.notify('portDown', DOWN)).toBe(1);
  await clock.advance(10_000);
  expect(got).toMatchObject([{ version, type, notification: { oid: BARE.oid, upTime: 123 } }]);
  const { varbinds } = got[0].notification;
  expect(String(varbinds[0].value)).toBe('uplink');
  const origin = version === '1' ? ['snmpTrapAddress.0', 'snmpTrapEnterprise.0'] : [];
  expect(varbinds.map(({ oid }) => ne.mibs.nameOf(oid))).toEqual(['portName.1', ...origin]);
  expect(ne.host.reports).toEqual([]);
});

test.each(['2c', '3'])(
  'version %s informs cross a lossy network, each told once',
  async (version) => {
    const { agent, clock, network, receiver } = rig();
    const { got } = await receiver();
    const ne = await agent({ targets: [{ ...PEERS[version], type: 'inform', retries: 30 }] });
    Object.assign(network.faults, { loss: 0.3, duplication: 0.2, jitter: 50 });
    for (let portIndex = 1; portIndex <= 20; portIndex++)
      ne.notify('portDown', { ...DOWN, portIndex });
    await clock.advance(60_000);
    const ports = got.map(({ notification }) => notification.varbinds[0].oid.at(-1));
    expect(ports).toHaveLength(20);
    expect(new Set(ports).size).toBe(20);
  },
);

test('an inform that is never confirmed is tried as configured, and then logged', async () => {
  const { agent, clock, tap } = rig();
  const ne = await agent({
    targets: [{ ...PEERS['2c'], name: 'noc', type: 'inform', retries: 2 }],
  });
  const seen = tap();
  const exchanges = [];
  ne.onExchange((exchange) => exchanges.push(exchange));
  ne.notify('portDown', DOWN);
  await clock.advance(60_000);
  expect(seen).toHaveLength(3);
  expect(exchanges).toMatchObject([{ request: { type: 'inform' }, response: undefined }]);
  expect(ne.host.reports).toEqual([
    'The SNMP notification portDown did not reach noc. No answer from 127.0.0.1:162.',
  ]);
});

test('an inform can be awaited, with a timeout and retries of its own', async () => {
  const { agent, clock, receiver, run } = rig();
  const ne = await agent({ targets: [{ ...PEERS[3], tags: ['noc'] }, PEERS[1]] });
  const [target] = ne.targetsTagged('noc');
  const informing = run(ne.inform(target, BARE, { timeout: 7000, retries: 1 }));
  await expect(informing).rejects.toMatchObject({ code: 'timeout' });
  expect(clock.monotonic()).toBe(14_000);
  const { got } = await receiver();
  await run(ne.inform(target, BARE));
  expect(got).toMatchObject([{ type: 'inform', user: 'ops', notification: BARE }]);
  await expect(run(ne.inform(ne.targets[1], BARE))).rejects.toMatchObject({ code: 'badarg' });
});

test('a target opens as a session, with its own credentials', async () => {
  const { agent, run } = rig();
  await agent({ port: 1161, system: { name: 'far' } });
  const ne = await agent({ targets: [{ ...PEERS[3], port: 1161, tags: ['polled'] }] });
  const session = ne.session(ne.targets[0]);
  expect(await run(session.read('sysName.0'))).toBe('far');
  await session.close();
  expect(JSON.stringify(ne.targets)).not.toContain('secret');
});

test('tags, views and gates choose the targets', async () => {
  const { agent } = rig();
  const ne = await agent({
    views: [
      { name: 'port1', include: ['portsNotifications', 'portEntry.*.1'] },
      { name: 'system', include: ['system', 'snmpTraps'] },
    ],
    communities: [{ name: 'narrow', access: 'read', view: 'port1' }],
    users: [{ ...OPS, access: 'read', view: 'system' }],
    targets: [
      { name: 'all', ...PEERS['2c'] },
      { name: 'by community', ...HERE, community: 'narrow' },
      { name: 'by filter', ...PEERS['2c'], view: 'port1' },
      { name: 'by user', ...PEERS[3] },
      { name: 'by tag', ...PEERS['2c'], tags: ['night'] },
    ],
  });
  let chosen = [];
  ne.onNotification(() => {
    throw new Error('broken');
  });
  ne.onNotification((_, targets) => {
    chosen = targets.map(({ name }) => name);
    return [];
  });
  const audience = (...args) => (ne.notify(...args) === 0 ? chosen : 'sent past the gate');
  expect(audience('portDown', DOWN)).toEqual(['all', 'by community', 'by filter']);
  expect(audience('portDown', { ...DOWN, portIndex: 2 })).toEqual(['all']);
  expect(audience('coldStart')).toEqual(['all', 'by user']);
  expect(audience('coldStart', {}, { community: 'night' })).toEqual(['by tag']);
});

test('a trap with a Counter64 is not sent in SNMPv1, and the log says so', async () => {
  const { agent, clock, receiver } = rig();
  const { got } = await receiver();
  const ne = await agent({ targets: [PEERS[1], PEERS['2c']] });
  await addPorts(ne, 1);
  ne.notify('portBusy', { portIndex: 1 });
  await clock.advance(10);
  expect(got.map(({ version }) => version)).toEqual(['2c']);
  expect(ne.host.reports.join()).toContain('SNMPv1 cannot carry');
});

test('authenticationFailure is sent when it is enabled, but not for each of a flood', async () => {
  const { agent, exchange, receiver, run } = rig();
  const { got } = await receiver();
  const ne = await agent({ targets: [PEERS['2c']] });
  const pdu = plainPdu('get', 1, [emptyVarbind([1, 3])]);
  const wrong = encodeMessage({ version: '2c', community: Buffer.from('guess'), pdu });
  await exchange(wrong);
  expect(got).toEqual([]);
  await run(ne.manager().set({ 'snmpEnableAuthenTraps.0': 'enabled' }));
  await exchange(Array(100).fill(wrong));
  await run(ne.manager({ user: { name: 'nobody' } }).get(['sysName.0'])).catch(() => {});
  await exchange([]);
  const names = got.map(({ notification }) => ne.mibs.nameOf(notification.oid));
  expect(names).toEqual(['authenticationFailure', 'authenticationFailure']);
});

test('a receiver confirms an inform only once its listener has taken it', async () => {
  const { agent, receiver, reports, run } = rig();
  const { got } = await receiver({}, async () => {
    if (got.length === 1) throw new Error('disk full');
  });
  await run((await agent()).manager({ port: 162, community: 'public' }).inform(BARE));
  expect(got).toHaveLength(2);
  expect(reports.join()).toContain('disk full');
});

test('a receiver drops and counts strangers, forgeries and replays', async () => {
  const { agent, clock, exchange, receiver, tap } = rig();
  const { got, counters } = await receiver();
  const senders = [OPS, { ...OPS, authPassword: 'wrong-one' }, { name: 'ops' }, { name: 'who' }];
  const seen = tap();
  for (const user of senders) {
    const targets = [{ ...HERE, user: user.name }];
    (await agent({ port: undefined, users: [{ ...user, access: 'notify' }], targets })).dispatch(
      BARE,
    );
  }
  await clock.advance(200_000);
  const trap = (name, pdu) => encodeMessage({ version: '2c', community: Buffer.from(name), pdu });
  const stranger = trap('guess', notificationPdu('inform', 1, BARE));
  const nameless = trap('public', plainPdu('trap', 1, []));
  expect(await exchange([seen[0].bytes, stranger, nameless, Buffer.from('junk')], 162)).toEqual([]);
  expect(got).toHaveLength(1);
  expect(counters).toMatchObject({
    usmStatsWrongDigests: 1,
    usmStatsUnsupportedSecLevels: 1,
    usmStatsUnknownUserNames: 1,
    usmStatsNotInTimeWindows: 1,
    snmpInBadCommunityNames: 1,
    snmpInASNParseErrs: 2,
  });
});

test('a trap that cannot be written is logged, and those behind it are sent', async () => {
  const { agent, clock, receiver } = rig();
  const { got } = await receiver();
  const ne = await agent({ targets: [PEERS['2c']] });
  ne.dispatch({ ...BARE, varbinds: [{ oid: BARE.oid, type: 'Integer' }] });
  ne.dispatch(BARE);
  await clock.advance(1000);
  expect(got).toMatchObject([{ notification: BARE }]);
  expect(JSON.stringify(ne.host.reports)).toContain('did not reach target1');
});

test('an SNMPv1 trap to another machine does not say that it is from loopback', async () => {
  const { agent, clock, tap } = rig();
  const ne = await agent({ targets: [PEERS[1], { ...PEERS[1], address: '192.0.2.1' }] });
  const seen = tap();
  ne.dispatch(BARE);
  await clock.advance(1000);
  const origins = seen.map(({ bytes }) => decodeMessage(bytes).pdu.agentAddress);
  expect(origins).toEqual(['127.0.0.1', '0.0.0.0']);
});
