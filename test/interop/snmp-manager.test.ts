import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createNode } from 'vakt/runtime';
import { createSession, shippedMibs } from 'vakt/snmp';
import { expect, test } from 'vitest';
import { addPorts, OPS, PORTS_MIB } from '../apps/snmp/rig.js';
import { freePort, startSystem, tempDir } from '../support/fixtures.js';
import { COMMUNITIES, netSnmp, netSnmpEnv } from '../support/net-snmp.js';
import { describeWith, launch, launchVakt, run, runVakt } from '../support/programs.js';
import { createUserLine, USERS, v3Arguments } from './snmp-users.js';

const address = '127.0.0.1';
const AS_OPS = [
  '-u',
  'ops',
  '-a',
  'SHA-256',
  '-A',
  OPS.authPassword,
  '-x',
  'AES',
  '-X',
  OPS.privPassword,
];

async function snmpd(users) {
  const dir = tempDir();
  const port = await freePort();
  const file = join(dir, 'agent.conf');
  const access = users.flatMap((user) => [createUserLine(user), `rwuser ${user.name} noauth`]);
  writeFileSync(file, ['rwcommunity private', 'sysLocation here', ...access, ''].join('\n'));
  const modules = 'system_mib,sysORTable,snmp_mib,vacm_conf,vacm_vars,usmConf,usmUser,snmpEngine';
  const args = ['-f', '-Lo', '-C', '-c', file, '-I', modules, `udp:${address}:${port}`];
  await launch('snmpd', args, { env: { ...netSnmpEnv(dir), MIBS: '' } }).waitFor(
    /NET-SNMP version/,
  );
  return port;
}

async function withSession(options, work) {
  const session = createSession(createNode(), { address, timeout: 10_000, ...options });
  return work(session).finally(() => session.close());
}

describeWith({ snmpd: 'snmpd', snmpwalk: 'snmp' }, "the manager against Debian's snmpd", () => {
  test('every auth and privacy pair writes and reads', async () => {
    const port = await snmpd(USERS);
    const mibs = shippedMibs();
    for (const user of USERS) {
      const contact = await withSession({ port, user, mibs }, async (session) => {
        await session.set({ 'sysContact.0': user.name });
        return session.read('sysContact.0');
      });
      expect(contact).toBe(user.name);
    }
  });

  test("a walk in each version finds what Net-SNMP's own does", async () => {
    const port = await snmpd([OPS]);
    const { stdout } = await netSnmp(port).walk('-On', 'snmpModules');
    const expected = [...new Set(stdout.match(/(?<=^\.)[\d.]+/gm))];
    expect(expected.length).toBeGreaterThan(30);
    for (const options of [
      { version: '1', community: 'private' },
      { community: 'private' },
      { user: OPS },
    ]) {
      const oids = await withSession({ port, ...options }, async (session) => {
        const found = [];
        for await (const { oid } of session.walk('snmpModules')) found.push(oid.join('.'));
        return found;
      });
      expect(oids).toEqual(expected);
    }
  });

  test('its Reports become errors, and a known engine id needs no discovery', async () => {
    const port = await snmpd([OPS]);
    const read = (options, name) =>
      withSession({ port, ...options }, (session) => session.read(name));
    const failure = (changes) =>
      read({ user: { ...OPS, ...changes } }, 'sysName.0').catch(({ code }) => code);
    expect(await failure({ name: 'nobody' })).toBe('unknown_user');
    expect(await failure({ authPassword: 'wrong-one' })).toBe('wrong_digest');
    const engineId = (await read({ user: OPS }, 'snmpEngineID.0')).toString('hex');
    expect(await read({ user: OPS, engineId }, 'sysLocation.0')).toBe('here');
  });

  test('vakt snmp sets, and prints a table as JSON', async () => {
    const agent = [`${address}:${await snmpd([OPS])}`, '-t', '10000', ...AS_OPS];
    const set = await runVakt([
      'snmp',
      'set',
      ...agent,
      'sysContact.0=a=b',
      'sysName.0',
      's',
      'ne1',
    ]);
    expect(set).toMatchObject({ code: 0, stdout: 'sysContact.0 = a=b\nsysName.0 = ne1\n' });
    const { stdout } = await runVakt(['snmp', 'table', ...agent, 'usmUserTable', '--json']);
    expect(JSON.parse(stdout)).toMatchObject([{ usmUserName: 'ops', usmUserStatus: 'active' }]);
  });
});

describeWith({ snmptrap: 'snmp' }, 'vakt snmp listen', () => {
  test('prints the traps and informs of every version, and counts a stranger', async () => {
    const listener = launchVakt(['snmp', 'listen', '0', '-c', 'public', ...AS_OPS, '--json']);
    const [where] = await listener.waitFor(/127\.0\.0\.1:\d+/);
    const env = netSnmpEnv();
    const name = ['1.3.6.1.2.1.1.5.0', 's', 'ne1'];
    const send = (tool, auth, ...fields) =>
      run(tool, ['-m', '', '-t', '10', ...auth, where, ...fields, ...name], { env });
    const coldStart = ['5', '1.3.6.1.6.3.1.1.5.1'];
    await send('snmptrap', ['-v2c', '-c', 'guess'], ...coldStart);
    await send('snmptrap', ['-v1', '-c', 'public'], '1.3.6.1.3.4711', '10.0.0.7', '0', '0', '5');
    for (const tool of ['snmptrap', 'snmpinform']) {
      for (const auth of [['-v2c', '-c', 'public'], v3Arguments(OPS)]) {
        expect((await send(tool, auth, ...coldStart)).code).toBe(0);
      }
    }
    listener.child.kill('SIGINT');
    const { code, stdout, stderr } = await listener.exited;
    const lines = stdout.trim().split('\n').map(JSON.parse);
    const kinds = lines.map(({ version, type }) => `${version} ${type}`);
    expect(kinds).toEqual(['1 trap', '2c trap', '3 trap', '2c inform', '3 inform']);
    for (const line of lines) {
      expect(line).toMatchObject({ name: 'coldStart', upTime: 5 });
      expect(line.varbinds[0]).toMatchObject({ name: 'sysName.0', value: 'ne1' });
    }
    expect(stderr).toContain('snmpInBadCommunityNames: 1');
    expect(code).toBe(0);
  });
});

test('vakt snmp shows names and hints, and its exit status tells failure from wrong usage', async () => {
  const { snmp } = await startSystem({
    snmp: { port: 0, communities: COMMUNITIES, mibs: [PORTS_MIB] },
  });
  await addPorts(snmp, 2);
  const env = { ...process.env, VAKT_SNMP_COMMUNITY: 'public' };
  const agent = [`${address}:${snmp.endpoint.port}`, '-t', '10000', '-m', PORTS_MIB];
  const vakt = (command, ...args) => runVakt(['snmp', command, ...agent, ...args], { env });

  expect(await vakt('get', 'portsHeat.0', 'portsAddress.0', 'portName.9')).toMatchObject({
    code: 1,
    stdout:
      'portsHeat.0 = 21.5\nportsAddress.0 = 02:00:00:00:aa:01\nportName.9 = <noSuchInstance>\n',
  });
  expect((await vakt('next', '-v1', '--numeric', 'portName.2')).stdout).toBe(
    '1.3.6.1.3.4711.1.1.4.1 = active(1)\n',
  );
  expect((await vakt('bulk', '--repetitions', '1', 'portName')).stdout).toBe(
    'portName.1 = port 1\n',
  );
  expect(JSON.parse((await vakt('walk', '--json', 'portOctets')).stdout)[1]).toEqual({
    oid: '1.3.6.1.3.4711.1.1.3.2',
    name: 'portOctets.2',
    type: 'Counter64',
    value: '9223372036854775808',
    text: '9223372036854775808',
  });
  expect((await vakt('table', 'portTable')).stdout.split('\n').slice(0, 2)).toEqual([
    'portIndex  portName  portOctets           portStatus',
    '1          port 1    9223372036854775808  active(1)',
  ]);
  expect(await vakt('set', 'sysName.0=a')).toMatchObject({
    code: 1,
    stderr: 'vakt: The agent answered noAccess for sysName.0.\n',
  });
  expect(await vakt('get', '-u', 'ops', '-a', 'sha', 'sysName.0')).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('authPassword: needed with auth'),
  });
});
