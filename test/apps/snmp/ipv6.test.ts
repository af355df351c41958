import { createReceiver, createSession } from 'vakt/snmp';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startSystem } from '../../support/fixtures.js';
import { HAS_IPV6 } from '../../support/ipv6.js';
import { COMMUNITIES } from '../../support/net-snmp.js';
import { OPS } from './rig.js';

const HERE = { address: '::1', timeout: 10_000 };
const users = [{ ...OPS, access: 'write' }];

describe.runIf(HAS_IPV6)('on a machine that has IPv6', () => {
  test('traps and informs of every version reach ::1', async () => {
    const got = [];
    const receiver = await createReceiver(
      (await startSystem()).node,
      { address: '::1', port: 0, communities: ['public'], users: [OPS] },
      ({ version, type, peer }) => got.push(`${version} ${type} ${peer.address}`),
    );
    onTestFinished(() => receiver.close());
    const targets = [
      { version: '1', community: 'public' },
      { community: 'public' },
      { community: 'public', type: 'inform' },
      { user: 'ops' },
      { user: 'ops', type: 'inform' },
    ].map((target) => ({ ...HERE, ...receiver.endpoint, ...target }));
    await startSystem({ snmp: { users, targets } });
    await expect
      .poll(() => got.toSorted(), { timeout: 10_000 })
      .toEqual(['1 trap ::1', '2c inform ::1', '2c trap ::1', '3 inform ::1', '3 trap ::1']);
  });

  test('a manager of each version writes and reads at ::1', async () => {
    const { node, snmp } = await startSystem({
      snmp: { address: '::1', port: 0, communities: COMMUNITIES, users },
    });
    const managers = [
      { version: '1', community: 'private' },
      { community: 'private' },
      { user: OPS },
    ];
    for (const [at, manager] of managers.entries()) {
      const session = createSession(node, {
        ...HERE,
        ...snmp.endpoint,
        mibs: snmp.mibs,
        ...manager,
      });
      onTestFinished(() => session.close());
      await session.set({ 'sysLocation.0': `rack ${at}` });
      expect(await session.read('sysLocation.0')).toBe(`rack ${at}`);
    }
  });
});
