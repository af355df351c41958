import { type BerReader, type BerWriter, malformed, SEQUENCE } from './ber.js';
import type { Oid } from './oid.js';

/** What a response holds in place of a value. */
export type Exception = 'noSuchObject' | 'noSuchInstance' | 'endOfMibView';

/** A value as it travels. Unsigned32 is a Gauge32, and BITS an OctetString. */
export type WireValue =
  | { readonly type: 'Integer' | 'Counter32' | 'Gauge32' | 'TimeTicks'; readonly value: number }
  | { readonly type: 'Counter64'; readonly value: bigint }
  | { readonly type: 'OctetString' | 'Opaque'; readonly value: Buffer }
  | { readonly type: 'ObjectIdentifier'; readonly value: Oid }
  | { readonly type: 'IpAddress'; readonly value: string }
  | { readonly type: 'Null' | Exception; readonly value: null };

/** An object instance and its value. */
export type Varbind = WireValue & { readonly oid: Oid };

const TAGS: Record<WireValue['type'], number> = {
  Integer: 0x02,
  OctetString: 0x04,
  Null: 0x05,
  ObjectIdentifier: 0x06,
  IpAddress: 0x40,
  Counter32: 0x41,
  Gauge32: 0x42,
  TimeTicks: 0x43,
  Opaque: 0x44,
  Counter64: 0x46,
  noSuchObject: 0x80,
  noSuchInstance: 0x81,
  endOfMibView: 0x82,
};
const TYPES = new Map(Object.entries(TAGS).map(([type, tag]) => [tag, type as WireValue['type']]));

/** A varbind with no value: a request, or an exception. */
export function emptyVarbind(oid: Oid, type: 'Null' | Exception = 'Null'): Varbind {
  return { oid, type, value: null };
}

/** Whether a varbind says that there is no value. */
export function isException({ type }: WireValue): boolean {
  return type === 'noSuchObject' || type === 'noSuchInstance' || type === 'endOfMibView';
}

/** Reads an IpAddress. */
export function readIpAddress(reader: BerReader): string {
  const bytes = reader.octets(TAGS.IpAddress);
  if (bytes.length !== 4) throw malformed('an IpAddress is not four bytes');
  return bytes.join('.');
}

/** Writes an IpAddress. */
export function writeIpAddress(writer: BerWriter, address: string): void {
  writer.octets(Uint8Array.from(address.split('.'), Number), TAGS.IpAddress);
}

function readValue(reader: BerReader, type: WireValue['type']): WireValue['value'] {
  switch (type) {
    case 'Integer':
    case 'Counter32':
    case 'Gauge32':
    case 'TimeTicks':
      return reader.integer(reader.tag);
    case 'Counter64':
      return reader.unsigned64(reader.tag);
    case 'OctetString':
    case 'Opaque':
      return reader.octets(reader.tag);
    case 'ObjectIdentifier':
      return reader.oid();
    case 'IpAddress':
      return readIpAddress(reader);
    default:
      reader.skip();
      return null;
  }
}

/** Reads a list of varbinds. */
export function readVarbinds(reader: BerReader): Varbind[] {
  const varbinds: Varbind[] = [];
  const list = reader.enter(SEQUENCE);
  while (!reader.done) {
    const pair = reader.enter(SEQUENCE);
    const oid = reader.oid();
    const type = TYPES.get(reader.tag);
    if (type === undefined) throw malformed(`a value has the unknown tag ${reader.tag}`);
    varbinds.push({ oid, type, value: readValue(reader, type) } as Varbind);
    reader.leave(pair);
  }
  reader.leave(list);
  return varbinds;
}

/** Writes one varbind. */
export function writeVarbind(writer: BerWriter, varbind: Varbind): void {
  const mark = writer.length;
  const tag = TAGS[varbind.type];
  const { value } = varbind;
  if (value === null) writer.wrap(tag, mark);
  else if (typeof value === 'number') writer.integer(value, tag);
  else if (typeof value === 'bigint') writer.unsigned64(value, tag);
  else if (typeof value === 'string') writeIpAddress(writer, value);
  else if (value instanceof Uint8Array) writer.octets(value, tag);
  else writer.oid(value);
  writer.oid(varbind.oid);
  writer.wrap(SEQUENCE, mark);
}

/** Writes a list of varbinds. */
export function writeVarbinds(writer: BerWriter, varbinds: readonly Varbind[]): void {
  const mark = writer.length;
  for (let at = varbinds.length - 1; at >= 0; at--) writeVarbind(writer, varbinds[at] as Varbind);
  writer.wrap(SEQUENCE, mark);
}
