import fc from 'fast-check';
import { STATUSES } from '../../../../src/apps/snmp/codec/status.js';

const int32 = fc.integer({ min: -(2 ** 31), max: 2 ** 31 - 1 });
const uint32 = fc.oneof(fc.nat(300), fc.integer({ min: 0, max: 2 ** 32 - 1 }));
const address = fc.ipV4();

export const bytes = (maxLength) =>
  fc.uint8Array({ maxLength, size: 'max' }).map((array) => Buffer.from(array));

const oid = fc
  .tuple(
    fc.oneof(fc.tuple(fc.nat(1), fc.nat(39)), fc.tuple(fc.constant(2), uint32)),
    fc.array(uint32),
  )
  .map((parts) => parts.flat());

const typed = (value, ...types) => fc.record({ oid, type: fc.constantFrom(...types), value });

const varbinds = fc.array(
  fc.oneof(
    typed(int32, 'Integer'),
    typed(uint32, 'Counter32', 'Gauge32', 'TimeTicks'),
    typed(fc.bigInt({ min: 0n, max: 2n ** 64n - 1n }), 'Counter64'),
    typed(bytes(300), 'OctetString', 'Opaque'),
    typed(oid, 'ObjectIdentifier'),
    typed(address, 'IpAddress'),
    typed(fc.constant(null), 'Null', 'noSuchObject', 'noSuchInstance', 'endOfMibView'),
  ),
  { maxLength: 6 },
);

const plain = (...types) =>
  fc.record({
    type: fc.constantFrom(...types),
    requestId: int32,
    status: fc.constantFrom(...STATUSES),
    errorIndex: fc.nat(),
    varbinds,
  });

/** Any PDU of SNMPv2. */
export const v2Pdu = fc.oneof(
  plain('get', 'getNext', 'response', 'set', 'inform', 'trap', 'report'),
  fc.record({
    type: fc.constant('getBulk'),
    requestId: int32,
    nonRepeaters: int32,
    maxRepetitions: int32,
    varbinds,
  }),
);

const v1Pdu = fc.oneof(
  plain('get', 'getNext', 'response', 'set'),
  fc.record({
    type: fc.constant('trapV1'),
    enterprise: oid,
    agentAddress: address,
    generic: fc.nat(6),
    specific: int32,
    upTime: uint32,
    varbinds,
  }),
);

/** Any SNMPv1 or SNMPv2c message with a community that `community` gives. */
export function communityMessage(community) {
  return fc.oneof(
    fc.record({ version: fc.constant('1'), community, pdu: v1Pdu }),
    fc.record({ version: fc.constant('2c'), community, pdu: v2Pdu }),
  );
}

/** Datagrams with a few bytes changed, added or removed. */
export function damaged(datagrams) {
  const byte = fc.oneof(fc.nat(255), fc.constantFrom(0, 0x30, 0x7f, 0x80, 0x84, 0xff));
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.array(byte, { maxLength: 2 }));
  return fc.tuple(datagrams, fc.array(edit, { maxLength: 3 })).map(([whole, edits]) => {
    const result = [...whole];
    for (const [at, removed, added] of edits) result.splice(at % result.length, removed, ...added);
    return Buffer.from(result);
  });
}
