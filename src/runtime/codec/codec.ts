import { Packr } from 'msgpackr/pack';
import { Unpackr } from 'msgpackr/unpack';
import { messageOf, VaktError } from '../errors.js';
import { explain } from './data.js';
import { fromWire, toWire } from './escapes.js';
import { scan } from './scan.js';

const LARGE = 1024 * 1024;

// No records or shared structures: every encoded value stands alone.
const packr = new Packr({ useRecords: false, variableMapSize: true });
const unpackr = new Unpackr({ useRecords: false, mapsAsObjects: true, copyBuffers: true });

/** Data as msgpack, for the wire, tables and logs. Fails with `bad_data`, naming the place. */
export function encode(value: unknown): Buffer {
  try {
    const bytes = packr.pack(toWire(value, 0));
    // msgpackr would keep the buffer that it grew, and every later result would pin it.
    if (bytes.length > LARGE) packr.useBuffer(Buffer.allocUnsafeSlow(8192));
    return bytes;
  } catch (error) {
    throw explain(error);
  }
}

/** Undoes `encode`. Any other input fails with `bad_encoding`, in memory bounded by its size. */
export function decode(bytes: Uint8Array): unknown {
  try {
    const buffer = Buffer.isBuffer(bytes)
      ? bytes
      : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    const hasEscape = scan(buffer);
    const value: unknown = unpackr.unpack(buffer);
    return hasEscape ? fromWire(value) : value;
  } catch (cause) {
    throw new VaktError('bad_encoding', `Cannot decode the data: ${messageOf(cause)}.`, { cause });
  }
}
