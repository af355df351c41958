import { VaktError } from '../../../runtime/index.js';
import { BerReader, BerWriter, malformed, SEQUENCE } from './ber.js';
import { type Pdu, readPdu, writePdu } from './pdu.js';
import { type Varbind, writeVarbind } from './varbind.js';

/** An SNMPv1 or SNMPv2c message. */
export interface CommunityMessage {
  readonly version: '1' | '2c';
  readonly community: Buffer;
  readonly pdu: Pdu;
}

const V1_PDUS: readonly Pdu['type'][] = ['get', 'getNext', 'response', 'set', 'trapV1'];

// Scratch space that is never held across a call.
const writer = new BerWriter();

/** Reads a message. Fails with `bad_ber` or `bad_version`. */
export function decodeMessage(bytes: Buffer): CommunityMessage {
  const reader = new BerReader(bytes);
  const outer = reader.enter(SEQUENCE);
  const number = reader.integer();
  if (number !== 0 && number !== 1) {
    throw new VaktError('bad_version', `SNMP version number ${number} is not supported.`);
  }
  const community = reader.octets();
  const pdu = readPdu(reader);
  reader.leave(outer);
  if (number === 0 ? !V1_PDUS.includes(pdu.type) : pdu.type === 'trapV1') {
    throw malformed(`this version has no ${pdu.type} PDU`);
  }
  return { version: number === 0 ? '1' : '2c', community, pdu };
}

/** Writes a message. */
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
