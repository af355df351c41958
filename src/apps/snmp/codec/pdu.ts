import { type BerReader, type BerWriter, malformed } from './ber.js';
import type { Oid } from './oid.js';
import { STATUSES, type Status } from './status.js';
import {
  readIpAddress,
  readVarbinds,
  type Varbind,
  writeIpAddress,
  writeVarbinds,
} from './varbind.js';

/** Every PDU but GetBulk and the SNMPv1 trap. `errorIndex` counts varbinds from 1. */
export interface PlainPdu {
  readonly type: 'get' | 'getNext' | 'response' | 'set' | 'inform' | 'trap' | 'report';
  readonly requestId: number;
  readonly status: Status;
  readonly errorIndex: number;
  readonly varbinds: readonly Varbind[];
}

/** A GetBulk request. */
export interface BulkPdu {
  readonly type: 'getBulk';
  readonly requestId: number;
  readonly nonRepeaters: number;
  readonly maxRepetitions: number;
  readonly varbinds: readonly Varbind[];
}

/** An SNMPv1 trap. */
export interface TrapV1Pdu {
  readonly type: 'trapV1';
  readonly enterprise: Oid;
  readonly agentAddress: string;
  readonly generic: number;
  readonly specific: number;
  readonly upTime: number;
  readonly varbinds: readonly Varbind[];
}

/** A protocol data unit. */
export type Pdu = PlainPdu | BulkPdu | TrapV1Pdu;

/** A PDU that asks an agent to read or write. */
export type RequestPdu = PlainPdu | BulkPdu;

const FIRST_TAG = 0xa0;
const TIME_TICKS = 0x43;
const TYPES: Pdu['type'][] = [
  'get',
  'getNext',
  'response',
  'set',
  'trapV1',
  'getBulk',
  'inform',
  'trap',
  'report',
];

/** Makes a PDU that has a request id and a status. */
export function plainPdu(
  type: PlainPdu['type'],
  requestId: number,
  varbinds: readonly Varbind[],
  status: Status = 'noError',
  errorIndex = 0,
): PlainPdu {
  return { type, requestId, status, errorIndex, varbinds };
}

/** Whether a PDU asks an agent to read or write. */
export function isRequest(pdu: Pdu): pdu is RequestPdu {
  const { type } = pdu;
  return type === 'get' || type === 'getNext' || type === 'getBulk' || type === 'set';
}

function readFields(reader: BerReader, type: Pdu['type']): Pdu {
  if (type === 'trapV1') {
    return {
      type,
      enterprise: reader.oid(),
      agentAddress: readIpAddress(reader),
      generic: reader.integer(),
      specific: reader.integer(),
      upTime: reader.integer(TIME_TICKS),
      varbinds: readVarbinds(reader),
    };
  }
  const requestId = reader.integer();
  const second = reader.integer();
  const third = reader.integer();
  const varbinds = readVarbinds(reader);
  if (Math.abs(requestId) > 2 ** 32) throw malformed('the request id is too large');
  return type === 'getBulk'
    ? { type, requestId, nonRepeaters: second, maxRepetitions: third, varbinds }
    : plainPdu(type, requestId, varbinds, STATUSES[second] ?? 'genErr', third);
}

/** Reads a PDU. */
export function readPdu(reader: BerReader): Pdu {
  const type = TYPES[reader.tag - FIRST_TAG];
  if (type === undefined) throw malformed(`tag ${reader.tag} is no PDU`);
  const outer = reader.enter(reader.tag);
  const pdu = readFields(reader, type);
  reader.leave(outer);
  return pdu;
}

/** Writes a PDU. */
export function writePdu(writer: BerWriter, pdu: Pdu): void {
  const mark = writer.length;
  writeVarbinds(writer, pdu.varbinds);
  if (pdu.type === 'trapV1') {
    writer.integer(pdu.upTime, TIME_TICKS);
    writer.integer(pdu.specific);
    writer.integer(pdu.generic);
    writeIpAddress(writer, pdu.agentAddress);
    writer.oid(pdu.enterprise);
  } else {
    writer.integer(pdu.type === 'getBulk' ? pdu.maxRepetitions : pdu.errorIndex);
    writer.integer(pdu.type === 'getBulk' ? pdu.nonRepeaters : STATUSES.indexOf(pdu.status));
    writer.integer(pdu.requestId);
  }
  writer.wrap(FIRST_TAG + TYPES.indexOf(pdu.type), mark);
}
