import { createHmac, timingSafeEqual } from 'node:crypto';
import { decode, encode, VaktError } from '../../../runtime/index.js';
import {
  BODY_SCHEMAS,
  type Body,
  type BusMessage,
  type MessageType,
  type Origin,
  originSchema,
} from './messages.js';

const MAGIC = Buffer.from('VKST');
const VERSION = 1;
const SIGNED = 1;
const HEADER_SIZE = MAGIC.length + 3;
const MAC_SIZE = 32;
const TYPES = Object.keys(BODY_SCHEMAS) as MessageType[];

/** The most bytes in a body, and in a whole datagram. */
export const MAX_BODY = 8000;
const MAX_DATAGRAM = 9000;

/** Why a datagram was not taken. */
export type Refusal = 'malformed' | 'newerVersion' | 'unauthentic';

function macOf(bytes: Uint8Array, key: string): Buffer {
  return createHmac('sha256', key).update(bytes).digest();
}

/** Whether a body is data, and small enough to send. */
export function isSendable(body: object): boolean {
  try {
    return encode(body).length <= MAX_BODY;
  } catch {
    return false;
  }
}

/** A message as a datagram, signed if there is a key. */
export function seal<Type extends MessageType>(
  type: Type,
  origin: Origin,
  body: Body<Type>,
  key: string | undefined,
): Buffer {
  const header = Buffer.of(VERSION, TYPES.indexOf(type), key === undefined ? 0 : SIGNED);
  const bytes = Buffer.concat([MAGIC, header, encode([origin, body])]);
  return key === undefined ? bytes : Buffer.concat([bytes, macOf(bytes, key)]);
}

/** Reads the header alone, so that a message that nobody wants costs next to nothing. */
export function typeOf(datagram: Buffer): { type: MessageType } | { refusal: Refusal } {
  const isOurs = datagram.length > HEADER_SIZE && MAGIC.equals(datagram.subarray(0, MAGIC.length));
  if (!isOurs) return { refusal: 'malformed' };
  const [version = 0, number = 0] = datagram.subarray(MAGIC.length);
  const type = TYPES[number];
  if (version > VERSION) return { refusal: 'newerVersion' };
  if (version < VERSION || !type || datagram.length > MAX_DATAGRAM) return { refusal: 'malformed' };
  return { type };
}

/** Reads what is between a datagram's header and its signature. Throws if it is no such message. */
export function readContent<Type extends MessageType>(
  type: Type,
  content: Uint8Array,
): BusMessage<Type> {
  const parts = decode(content);
  if (!Array.isArray(parts)) throw new VaktError('bad_encoding', 'A message is a list.');
  const body = BODY_SCHEMAS[type].parse(parts[1]) as Body<Type>;
  return { origin: originSchema.parse(parts[0]), body, content };
}

/** Undoes `seal`. With a key, nothing is decoded before the signature has been checked. */
export function unseal(
  type: MessageType,
  datagram: Buffer,
  key: string | undefined,
): BusMessage | { refusal: Refusal } {
  const isSigned = ((datagram[HEADER_SIZE - 1] as number) & SIGNED) !== 0;
  const end = datagram.length - (isSigned ? MAC_SIZE : 0);
  if (end <= HEADER_SIZE) return { refusal: 'malformed' };
  if (key !== undefined) {
    const mac = macOf(datagram.subarray(0, end), key);
    if (!isSigned || !timingSafeEqual(mac, datagram.subarray(end)))
      return { refusal: 'unauthentic' };
  }
  try {
    return readContent(type, datagram.subarray(HEADER_SIZE, end));
  } catch {
    return { refusal: 'malformed' };
  }
}
