import peer from 'net-snmp';
import { expect, onTestFinished, test } from 'vitest';
import { addPorts, OPS, PORTS_MIB } from '../apps/snmp/rig.js';
import { freePort, startSystem } from '../support/fixtures.js';
import { HAS_IPV6 } from '../support/ipv6.js';
import { COMMUNITIES, NET_SNMP, netSnmp, netSnmpEnv, snmptrapd } from '../support/net-snmp.js';
import { describeWith, run } from '../support/programs.js';
import { createUserLine, USERS, v3Arguments } from './snmp-users.js';

const HERE = { address: '127.0.0.1' };

async function startAgent(config = {}) {
  const users = USERS.map((user) => ({ ...user, access: 'write' }));
  const snmp = { port: 0, communities: COMMUNITIES, users, mibs: [PORTS_MIB], ...config };
  return (await startSystem({ snmp })).snmp;
}

/** Loading no modules makes each run of a tool several times quicker. */
function bare(tool, auth, where, ...args) {
  const options = ['-m', '', '-Oqv', '-t', '10', '-r', '0'];
  return run(tool, [...options, ...auth, where, ...args], { env: netSnmpEnv() });
}

const SYS_LOCATION = '1.3.6.1.2.1.1.6.0';

describeWith(NET_SNMP, "Net-SNMP's tools against the agent", () => {
  test('every auth and privacy pair can write', async () => {
    const agent = await startAgent();
    const where = `127.0.0.1:${agent.endpoint.port}`;
    for (const user of USERS) {
      const { stdout } = await bare(
        'snmpset',
        v3Arguments(user),
        where,
        SYS_LOCATION,
        's',
        user.name,
      );
      expect(stdout).toBe(`"${user.name}"\n`);
    }
  });

  test('all versions walk the same objects, each of the type that its MIB gives', async () => {
    const agent = await startAgent({
      users: [{ ...OPS, access: 'read' }],
      views: [{ name: 'some', include: ['system'] }],
      targets: [
        { ...HERE, port: await freePort(), community: 'traps', tags: ['never'], view: 'some' },
      ],
    });
    await addPorts(agent, 30);
    const walk = async (auth, tool) => {
      const tools = netSnmp(agent.endpoint.port, { auth, mibs: 'mibs:test/apps/snmp' });
      const { stdout, stderr, code } = await tools[tool]('.1');
      expect({ stderr, code }).toEqual({ stderr: '', code: 0 });
      expect(stdout).not.toMatch(/Wrong Type|SNMPv2-SMI::\S+ = /);
      return [...new Set(stdout.match(/^\S+::\S+/gm))];
    };
    const v2c = await walk(['-v2c', '-c', 'public'], 'bulkWalk');
    expect(v2c).toContain('SNMP-FRAMEWORK-MIB::snmpEngineBoots.0');
    expect(await walk(v3Arguments(OPS), 'bulkWalk')).toEqual(v2c);
    const v1 = await walk(['-v1', '-c', 'public'], 'walk');
    expect(v2c.filter((name) => !v1.includes(name) && name.startsWith('PORTS'))).toHaveLength(30);
  });

  test.each([
    [{ authPassword: 'wrong-one' }, [], 'Authentication failure'],
    [{ privPassword: 'wrong-one' }, [], 'Decryption error'],
    [{ name: 'nobody' }, [], 'Unknown user name'],
    [{ name: 'plain' }, [], 'Unsupported security level'],
    [{ priv: undefined }, [], 'authorizationError'],
    [{}, ['-n', 'elsewhere'], 'Bad context'],
  ])('the user %j %j is told: %s', async (changes, more, text) => {
    const users = [OPS, { name: 'plain' }].map((user) => ({ ...user, access: 'read' }));
    const where = `127.0.0.1:${(await startAgent({ users })).endpoint.port}`;
    const auth = [...v3Arguments({ ...OPS, ...changes }), ...more];
    expect((await bare('snmpget', auth, where, SYS_LOCATION)).stderr).toContain(text);
  });

  test('a manager with the wrong time is put right', async () => {
    const agent = await startAgent({ users: [{ ...OPS, access: 'read' }] });
    const auth = [...v3Arguments(OPS), '-e', agent.engineId];
    const where = `127.0.0.1:${agent.endpoint.port}`;
    const notInTimeWindows = '1.3.6.1.6.3.15.1.1.2.0';
    expect((await bare('snmpget', [...auth, '-Z', '0,0'], where, notInTimeWindows)).stdout).toBe(
      '1\n',
    );
  });

  test.runIf(HAS_IPV6)('one agent answers over IPv4 and IPv6', async () => {
    const agent = await startAgent({ address: ['127.0.0.1', '::1'], system: { location: 'here' } });
    for (const host of ['127.0.0.1', 'udp6:[::1]']) {
      const where = `${host}:${agent.endpoint.port}`;
      expect((await bare('snmpget', ['-v2c', '-c', 'public'], where, SYS_LOCATION)).stdout).toBe(
        '"here"\n',
      );
    }
  });

  test('snmptrapd takes traps and informs of every version', async () => {
    const engineId = '80001f880501020304';
    const users = USERS.filter((_, at) => at % 5 === 0);
    const lines = users.flatMap((user) => [createUserLine(user), createUserLine(user, engineId)]);
    const trapd = await snmptrapd({ mibs: 'mibs:test/apps/snmp', config: lines.join('\n') });
    const peers = [
      { version: '1', community: 'a' },
      { community: 'a' },
      ...users.map(({ name }) => ({ user: name })),
    ];
    const targets = peers.map((one, at) => ({
      ...HERE,
      ...one,
      port: trapd.port,
      tags: [`t${at}`],
    }));
    const agent = await startAgent({ engineId, targets });
    for (const target of agent.targets) {
      agent.notify(
        'portDown',
        { portIndex: 1, portName: `${target.name}!` },
        { community: target.tags[0] },
      );
      await trapd.waitFor(new RegExp(`portDown[^]*portName.1 = STRING: ${target.name}!`));
      if (target.version === '1') continue;
      const coldStart = { oid: agent.mibs.oidOf('coldStart'), upTime: 1, varbinds: [] };
      await agent.inform(target, coldStart, { timeout: 10_000 });
    }
  });
});

test.each([
  ['aes256', peer.PrivProtocols.aes256b],
  ['aes256-reeder', peer.PrivProtocols.aes256r],
])("npm's net-snmp reads with %s", async (priv, privProtocol) => {
  const users = [{ ...OPS, auth: 'sha', priv, access: 'read' }];
  const agent = await startAgent({ users, system: { location: 'here' } });
  const user = {
    name: OPS.name,
    level: peer.SecurityLevel.authPriv,
    authProtocol: peer.AuthProtocols.sha,
    authKey: OPS.authPassword,
    privProtocol,
    privKey: OPS.privPassword,
  };
  const options = { port: agent.endpoint.port, sourceAddress: '127.0.0.1', sourcePort: 0 };
  const session = peer.createV3Session('127.0.0.1', user, options);
  onTestFinished(() => session.close());
  const [{ value }] = await new Promise((resolve, reject) =>
    session.get([SYS_LOCATION], (error, varbinds) => (error ? reject(error) : resolve(varbinds))),
  );
  expect(String(value)).toBe('here');
});
