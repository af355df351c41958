import { expect, test } from 'vitest';
import { OPS, rig } from '../rig.js';

const CONFIG = {
  engineId: '0x80001f880501020304',
  views: [{ name: 'port2', include: ['portEntry.*.2'] }],
  contexts: [{ name: 'shelf', proxy: { address: '127.0.0.1', community: 'proxy-secret' } }],
  targets: [
    { name: 'noc', address: '10.1.2.3', community: 'private', view: 'port2' },
    { address: '2001:db8::1.2.3.4', port: 258, user: 'ops', type: 'inform', tags: ['a', 'b'] },
    { address: '127.0.0.1', version: '1', community: 'trap-secret' },
  ],
};

test('no secret can be read, in a value or in an index', async () => {
  const { agent, run, tap, walk } = rig();
  const ne = await agent(CONFIG);
  const session = ne.manager({ community: 'public' });
  const seen = tap();
  expect(await walk(session, 'iso')).toContain(
    'usmUserAuthKeyChange.9.128.0.31.136.5.1.2.3.4.3.111.112.115',
  );
  expect(Buffer.concat(seen.map(({ bytes }) => bytes)).toString()).not.toMatch(/private|secret/);
  expect(await run(session.table('snmpCommunityTable'))).toMatchObject([
    { snmpCommunityIndex: 'community1', snmpCommunityName: Buffer.alloc(0) },
    { snmpCommunityIndex: 'community2', snmpCommunityName: Buffer.alloc(0) },
  ]);
});

test('the tables show the configuration', async () => {
  const { agent, run } = rig();
  const ne = await agent(CONFIG);
  const table = (name) => run(ne.manager().table(name));
  expect(await table('snmpTargetAddrTable')).toMatchObject([
    { snmpTargetAddrTAddress: Buffer.from([10, 1, 2, 3, 0, 162]), snmpTargetAddrTimeout: 100 },
    {
      snmpTargetAddrTAddress: Buffer.from('20010db80000000000000000010203040102', 'hex'),
      snmpTargetAddrTagList: 'a b',
    },
    { snmpTargetAddrStorageType: 'readOnly', snmpTargetAddrRowStatus: 'active' },
  ]);
  expect(await table('snmpTargetParamsTable')).toMatchObject([
    { snmpTargetParamsMPModel: 1, snmpTargetParamsSecurityName: 'community2' },
    { snmpTargetParamsMPModel: 3, snmpTargetParamsSecurityLevel: 'authPriv' },
    { snmpTargetParamsMPModel: 0, snmpTargetParamsSecurityName: 'notify1' },
  ]);
  expect(await table('snmpNotifyFilterTable')).toMatchObject([
    { snmpNotifyFilterProfileName: 'port2', snmpNotifyFilterMask: Buffer.from([0xff, 0x7f]) },
  ]);
  expect(await table('usmUserTable')).toMatchObject([
    { usmUserName: OPS.name, usmUserAuthProtocol: [1, 3, 6, 1, 6, 3, 10, 1, 1, 5] },
  ]);
  expect(await table('vacmContextTable')).toEqual([
    { vacmContextName: '' },
    { vacmContextName: 'shelf' },
  ]);
  expect(await table('vacmAccessTable')).toContainEqual(
    expect.objectContaining({
      vacmGroupName: 'community1',
      vacmAccessReadViewName: 'all',
      vacmAccessWriteViewName: '',
    }),
  );
});

test('no Set can change the rights, but a spin lock turns', async () => {
  const { agent, run } = rig();
  const session = (await agent()).manager();
  const widening = session.set({ 'vacmSecurityToGroupStatus.3.1.120': 'createAndWait' });
  await expect(run(widening)).rejects.toMatchObject({ code: 'notWritable' });
  const lock = { 'vacmViewSpinLock.0': await run(session.read('vacmViewSpinLock.0')) };
  await run(session.set(lock));
  await expect(run(session.set(lock))).rejects.toMatchObject({ code: 'inconsistentValue' });
});

test('sysORTable follows the modules that are served', async () => {
  const { agent, clock, run } = rig();
  const ne = await agent({ mibs: [] });
  const session = ne.manager();
  const before = await run(session.table('sysORTable'));
  expect(before[0]).toMatchObject({ sysORDescr: 'SNMPv2-MIB', sysORID: [1, 3, 6, 1, 6, 3, 1] });
  await clock.advance(5000);
  ne.loadMib('VAKT-MIB');
  const last = (await run(session.table('sysORTable'))).at(-1);
  expect(last).toMatchObject({ sysORDescr: 'VAKT-MIB', sysORUpTime: 500 });
  await clock.advance(5000);
  ne.unloadMib('VAKT-MIB');
  expect(await run(session.table('sysORTable'))).toEqual(before);
  expect(await run(session.read('sysORLastChange.0'))).toBe(1000);
});
