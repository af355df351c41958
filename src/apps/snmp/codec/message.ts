import { VaktError } from '../../../runtime/index.js';
import { BerReader, BerWriter, malformed, SEQUENCE } from './ber.js';
import { readV3Message, type V3Message, VERSION_3 } from './message-v3.js';
import { type Pdu, readPdu, writePdu } from './pdu.js';
import { type Varbind, writeVarbind } from './varbind.js';

/** The versions of SNMP. */
export type SnmpVersion = '1' | '2c' | '3';

/** An SNMPv1 or SNMPv2c message. */
export interface CommunityMessage {
  readonly version: '1' | '2c';
  readonly community: Buffer;
  readonly pdu: Pdu;
}

const V1_PDUS: readonly Pdu['type'][] = ['get', 'getNext', 'response', 'set', 'trapV1'];

// Scratch space that is never held across a call.
const writer = new BerWriter();

function badVersion(number: number): VaktError {
  return new VaktError('bad_version', `SNMP version number ${number} is not supported.`);
}

function readCommunityMessage(reader: BerReader, number: number): CommunityMessage {
  if (number !== 0 && number !== 1) throw badVersion(number);
  const community = reader.octets();
  const pdu = readPdu(reader);
  if (number === 0 ? !V1_PDUS.includes(pdu.type) : pdu.type === 'trapV1') {
    throw malformed(`this version has no ${pdu.type} PDU`);
  }
  return { version: number === 0 ? '1' : '2c', community, pdu };
}

/** Reads a message of any version. Fails with a `VaktError`, and never otherwise. */
export function decodeAnyMessage(bytes: Buffer): CommunityMessage | V3Message {
  const reader = new BerReader(bytes);
  const outer = reader.enter(SEQUENCE);
  const number = reader.integer();
  const message =
    number === VERSION_3 ? readV3Message(reader) : readCommunityMessage(reader, number);
  reader.leave(outer);
  return message;
}

/** Reads an SNMPv1 or SNMPv2c message. Fails with `bad_ber` or `bad_version`. */
export function decodeMessage(bytes: Buffer): CommunityMessage {
  const message = decodeAnyMessage(bytes);
  if (message.version === '3') throw badVersion(VERSION_3);
  return message;
}

/** Writes an SNMPv1 or SNMPv2c message. */
export function encodeMessage({ version, community, pdu }: CommunityMessage): Buffer {
  writePdu(writer.reset(), pdu);
  writer.octets(community);
  writer.integer(version === '1' ? 0 : 1);
  writer.wrap(SEQUENCE, 0);
  return writer.finish();
}

/** How many bytes a varbind takes in a message. */
export function varbindSize(varbind: Varbind): number {
  writeVarbind(writer.reset(), varbind);
  return writer.length;
}
