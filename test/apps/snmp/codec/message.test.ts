import fc from 'fast-check';
import { VaktError } from 'vakt/runtime';
import { describe, expect, test } from 'vitest';
import { decodeAnyMessage } from '../../../../src/apps/snmp/codec/message.js';
import { SECURITY_LEVELS } from '../../../../src/apps/snmp/codec/message-v3.js';
import { originVarbinds } from '../../../../src/apps/snmp/codec/notification.js';
import {
  decodeMessage,
  encodeMessage,
  notificationOf,
  plainPdu,
  trapV1Pdu,
} from '../../../../src/apps/snmp/index.js';
import { Credentials, UserKeys } from '../../../../src/apps/snmp/security/user.js';
import { OPS, rig } from '../rig.js';
import { bytes, communityMessage, damaged, v2Pdu } from './messages.js';

const ENGINE_ID = Buffer.from('80001f880501020304', 'hex');
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const keysOf = (user) => new UserKeys(new Credentials(user), ENGINE_ID);

const v3Parts = fc.tuple(
  fc.record({
    id: fc.nat(),
    maxSize: fc.integer({ min: 484, max: 2 ** 31 - 1 }),
    level: fc.constantFrom(...SECURITY_LEVELS),
    reportable: fc.boolean(),
    engineId: fc.constant(ENGINE_ID),
    boots: fc.oneof(fc.constant(1), fc.nat()),
    time: fc.nat(200),
    user: fc.constant('ops'),
  }),
  fc.record({
    contextEngineId: fc.oneof(fc.constant(ENGINE_ID), bytes(32)),
    context: fc.constantFrom('', 'hylla-å'),
    pdu: v2Pdu,
  }),
);

describe('the codec', () => {
  test('writes the shortest form of each value', () => {
    const varbinds = [
      { oid: [1, 3, 2 ** 32 - 1], type: 'Counter64', value: 2n ** 64n - 1n },
      { oid: [2, 999], type: 'Integer', value: -129 },
    ];
    const pdu = plainPdu('response', 128, varbinds);
    expect(encodeMessage({ version: '2c', community: Buffer.from('c'), pdu })).toEqual(
      hex(
        '3033 020101 040163 a22b 02020080 020100 020100 301f' +
          '3013 06062b8fffffff7f 460900ffffffffffffffff 3008 06028837 0202ff7f',
      ),
    );
  });

  test('reads back any community message', () => {
    const property = fc.property(communityMessage(bytes(200)), (message) => {
      expect(decodeMessage(encodeMessage(message))).toEqual(message);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  });

  test.each(['aes', 'des'])('reads back any SNMPv3 message, with %s', (priv) => {
    const keys = keysOf({ ...OPS, priv });
    const property = fc.property(v3Parts, ([header, scoped]) => {
      const message = decodeAnyMessage(keys.seal(header, scoped));
      expect(message).toMatchObject(header);
      expect(keys.hasSigned(message)).toBe(header.level !== 'noAuthNoPriv');
      expect(keys.open(message)).toEqual(scoped);
    });
    fc.assert(property, { seed: 1 });
  });

  test.each([
    ['a length of four gigabytes', '3084ffffffff020101'],
    ['an indefinite length', '3080 020101 0400 0000'],
    ['a length of 127 bytes', `30ff${'ff'.repeat(127)}`],
    ['nesting without end', '307f'.repeat(30_000)],
    [
      'a sub-identifier of 2^32',
      '301e 020101 0400 a017 020101 020100 020100 300c 300a 06062b9080808000 0500',
    ],
  ])('refuses %s', (_, text) => {
    expect(() => decodeMessage(hex(text))).toThrow(expect.objectContaining({ code: 'bad_ber' }));
  });
});

describe('damaged datagrams', () => {
  const keys = keysOf(OPS);
  const whole = fc.oneof(
    communityMessage(fc.constant(Buffer.from('public'))).map(encodeMessage),
    v3Parts.map(([header, scoped]) => keys.seal(header, scoped)),
  );
  const datagrams = () =>
    fc.sample(fc.oneof(damaged(whole), damaged(whole), bytes(60)), { seed: 2, numRuns: 3000 });

  test('are refused by name, or decode to no more than they hold', () => {
    const outcomes = new Set();
    for (const datagram of datagrams()) {
      let message;
      try {
        message = decodeAnyMessage(datagram);
      } catch (error) {
        expect(error).toBeInstanceOf(VaktError);
        outcomes.add(error.code);
        continue;
      }
      outcomes.add(message.version);
      if (message.version === '3') continue;
      expect(encodeMessage(message).length).toBeLessThan(2 * datagram.length);
    }
    expect([...outcomes]).toEqual(
      expect.arrayContaining(['1', '2c', '3', 'bad_ber', 'bad_version']),
    );
  });

  test('harm neither the agent nor the receiver', async () => {
    const { agent, receiver, exchange, reports, run } = rig();
    const ne = await agent({ engineId: ENGINE_ID.toString('hex'), maxMessageSize: 1000 });
    const { counters } = await receiver({ engineId: ENGINE_ID.toString('hex') });
    const sample = datagrams();
    const replies = await exchange(sample);
    await exchange(sample, 162);
    expect(replies.length).toBeGreaterThan(100);
    for (const reply of replies)
      expect(decodeAnyMessage(reply) && reply.length).toBeLessThanOrEqual(1000);
    expect([await ne.count('snmpInPkts'), counters.snmpInPkts]).toEqual([3000, 3000]);
    expect([...ne.host.reports, ...reports]).toEqual([]);
    expect(await run(ne.manager().read('sysName.0'))).toBe('vakt');
  });
});

describe('a notification', () => {
  const trap = { type: 'trapV1', agentAddress: '10.0.0.7', upTime: 9, varbinds: [] };

  test.each([
    [{ generic: 2, specific: 0 }, [1, 3, 6, 1, 6, 3, 1, 1, 5, 3]],
    [{ generic: 6, specific: 17 }, [1, 3, 6, 1, 3, 4711, 0, 17]],
  ])('goes from the SNMPv1 trap %j to SNMPv2 and back', (numbers, oid) => {
    const pdu = { ...trap, enterprise: [1, 3, 6, 1, 3, 4711], ...numbers };
    expect(notificationOf(pdu)).toEqual({ oid, upTime: 9, varbinds: [] });
    const varbinds = originVarbinds(pdu);
    expect(trapV1Pdu({ oid, upTime: 9, varbinds }, '127.0.0.1')).toEqual({ ...pdu, varbinds });
  });

  test('whose OID has no zero before its end loses only its last number in SNMPv1', () => {
    const pdu = trapV1Pdu({ oid: [1, 3, 6, 1, 3, 5, 7], upTime: 9, varbinds: [] }, '10.0.0.7');
    expect(pdu).toEqual({ ...trap, enterprise: [1, 3, 6, 1, 3, 5], generic: 6, specific: 7 });
  });
});
