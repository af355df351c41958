import fc from 'fast-check';
import { expect, test } from 'vitest';
import { viewOf } from '../../../../src/apps/snmp/agent/view.js';
import { emptyVarbind, plainPdu } from '../../../../src/apps/snmp/index.js';
import { addPorts, OPS, rig } from '../rig.js';

const reader = (view) => ({
  views: [{ name: 'v', ...view }],
  communities: [{ name: 'c', access: 'write', view: 'v' }],
});

test.each([
  [{ include: ['portEntry.*.2'] }, ['portName.2', 'portOctets.2', 'portStatus.2']],
  [
    { include: [{ subtree: '1.3.6.1.3.4711.1.1.0.2', mask: 'ff:40' }], exclude: ['portOctets'] },
    ['portName.2', 'portOctets.2', 'portStatus.2'],
  ],
  [
    { include: ['portTable'], exclude: ['portEntry.*.1', 'portOctets'] },
    ['portName.2', 'portStatus.2'],
  ],
  [{ include: ['iso', 'portName.1'], exclude: ['internet'] }, ['portName.1']],
  [{ include: ['portName'], exclude: ['portName'] }, []],
  [{ include: ['SNMPv2-MIB::sysName', 'sysDescr'] }, ['sysDescr.0', 'sysName.0']],
])('a walk of the view %j gives what it holds', async (view, names) => {
  const { agent, walk } = rig();
  const ne = await agent(reader(view));
  await addPorts(ne, 2);
  expect(await walk(ne.manager({ community: 'c' }), 'iso')).toEqual(names);
});

test('what is out of view cannot be read or written', async () => {
  const { agent, run } = rig();
  const session = (await agent(reader({ include: ['sysName'] }))).manager({ community: 'c' });
  expect(await run(session.get(['sysContact.0']))).toMatchObject([{ type: 'noSuchObject' }]);
  const setting = run(session.set({ 'sysName.0': 'new', 'sysContact.0': 'me' }));
  await expect(setting).rejects.toMatchObject({ code: 'noAccess', object: 'sysContact.0' });
  expect(await run(session.read('sysName.0'))).toBe('vakt');
});

test.each([
  ['1', 'noSuchName'],
  ['2c', 'noAccess'],
])(
  'a Set with a read-only community in version %s is %s, and is counted',
  async (version, code) => {
    const { agent, run } = rig();
    const ne = await agent();
    const setting = ne.manager({ version, community: 'public' }).set({ 'sysName.0': 'a' });
    await expect(run(setting)).rejects.toMatchObject({ code });
    expect(await ne.count('snmpInBadCommunityUses')).toBe(1);
  },
);

test('a view never skips a subtree that has an instance in it', () => {
  const oid = (maxLength) => fc.array(fc.integer({ min: 0, max: 2 }), { maxLength });
  const mask = fc.uint8Array({ maxLength: 1 }).map((bytes) => Buffer.from(bytes));
  const families = fc.array(fc.record({ subtree: oid(4), mask, included: fc.boolean() }));
  const property = fc.property(families, oid(3), oid(3), (given, prefix, rest) => {
    const view = viewOf(given);
    return view.mayContain(prefix) || !view.contains([...prefix, ...rest]);
  });
  fc.assert(property, { seed: 1, numRuns: 2000 });
});

test('the most specific rule counts: by model, then by context, then by level', async () => {
  const { agent } = rig();
  const objects = ['sysDescr', 'sysName', 'sysContact', 'sysLocation', 'sysUpTime'];
  const ne = await agent({
    views: objects.map((name) => ({ name, include: [name] })),
    groups: [
      { name: 'g', contextMatch: 'prefix', level: 'noAuthNoPriv', read: 'sysDescr' },
      { name: 'g', contextMatch: 'prefix', level: 'authNoPriv', read: 'sysName' },
      {
        name: 'g',
        context: 'shelf',
        contextMatch: 'prefix',
        level: 'noAuthNoPriv',
        read: 'sysContact',
      },
      { name: 'g', context: 'shelf1', level: 'noAuthNoPriv', read: 'sysLocation' },
      { name: 'g', contextMatch: 'prefix', model: 'v1', read: 'sysUpTime' },
    ],
    users: [{ ...OPS, group: 'g' }],
    communities: [{ name: 'c', securityName: 'old', group: 'g' }],
  });
  const readable = (model, name, level, context) =>
    objects.filter((object) => ne.mayRead({ model, name, level, context }, ne.instanceOid(object)));
  expect(readable('usm', 'ops', 'noAuthNoPriv', '')).toEqual(['sysDescr']);
  expect(readable('usm', 'ops', 'authPriv', '')).toEqual(['sysName']);
  expect(readable('usm', 'ops', 'authPriv', 'shelf12')).toEqual(['sysContact']);
  expect(readable('usm', 'ops', 'authPriv', 'shelf1')).toEqual(['sysLocation']);
  expect(readable('v1', 'old', 'noAuthNoPriv', 'shelf1')).toEqual(['sysUpTime']);
  expect(readable('v2c', 'ops', 'authPriv', '')).toEqual([]);
});

test('a group gives nothing to a member whose name it shares', async () => {
  const { agent, run } = rig();
  const ne = await agent({
    groups: [{ name: 'ops', model: 'usm', read: 'all', write: 'all' }],
    users: [{ ...OPS, access: 'read' }],
  });
  const setting = run(ne.manager({ user: OPS }).set({ 'sysName.0': 'a' }));
  await expect(setting).rejects.toMatchObject({ code: 'noAccess' });
});

test('instrumentation is told the context, whoever asks', async () => {
  const { agent, run } = rig();
  const ne = await agent({
    contexts: [{ name: 'shelf1' }],
    communities: [{ name: 'c', access: 'read', context: 'shelf1' }],
  });
  ne.instrumentScalar('sysDescr', { get: ({ context }) => `in ${context}` });
  for (const options of [{ community: 'c' }, { user: OPS, context: 'shelf1' }]) {
    expect(await run(ne.manager(options).read('sysDescr.0'))).toBe('in shelf1');
  }
  const get = plainPdu('get', 1, [emptyVarbind(ne.instanceOid('sysDescr'))]);
  expect(String(ne.execute(get, undefined, 'shelf1').varbinds[0].value)).toBe('in shelf1');
  expect(ne.execute(get, undefined, 'shelf2').status).toBe('authorizationError');
});

test('a community or a user that is only for notifications cannot ask', async () => {
  const { agent, run } = rig();
  const ne = await agent({
    users: [{ ...OPS, access: 'notify' }],
    targets: [{ address: '127.0.0.1', community: 'traps' }],
  });
  const failure = (options) =>
    run(ne.manager(options).get(['sysName.0'])).catch(({ code }) => code);
  expect(await failure({ user: OPS })).toBe('authorizationError');
  expect(await failure({ community: 'traps' })).toBe('timeout');
});
