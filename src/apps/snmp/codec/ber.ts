import { VaktError } from '../../../runtime/index.js';
import { MAX_OID_LENGTH, MAX_SUBID, type Oid } from './oid.js';

/** The universal tags that SNMP uses. */
export const INTEGER = 0x02;
export const OCTET_STRING = 0x04;
export const OBJECT_IDENTIFIER = 0x06;
export const SEQUENCE = 0x30;

/** The largest UDP payload over IPv4, and so the largest message. */
export const MAX_MESSAGE_SIZE = 65_507;

/** The error for bytes that are not what they should be. */
export function malformed(fault: string): VaktError {
  return new VaktError('bad_ber', `Malformed SNMP message: ${fault}.`);
}

/** Reads BER in place. Every length is checked against the enclosing one. */
export class BerReader {
  readonly bytes: Buffer;
  at = 0;
  #end: number;

  constructor(bytes: Buffer) {
    this.bytes = bytes;
    this.#end = bytes.length;
  }

  /** Whether the constructed value being read has no more parts. */
  get done(): boolean {
    return this.at >= this.#end;
  }

  /** The tag of the next value. */
  get tag(): number {
    if (this.done) throw malformed('it is cut short');
    return this.bytes[this.at] as number;
  }

  /** Steps into a constructed value. Give the result to `leave`. */
  enter(tag: number): number {
    const outer = this.#end;
    this.#end = this.#header(tag);
    return outer;
  }

  leave(outer: number): void {
    if (this.at !== this.#end) throw malformed('a sequence has extra parts');
    this.#end = outer;
  }

  /** An integer. One beyond 2^53 loses precision, and so fails any range check. */
  integer(tag: number = INTEGER): number {
    const end = this.#number(tag);
    // Some agents leave out the leading zero of an unsigned value, so only INTEGER has a sign.
    let value = tag === INTEGER && (this.bytes[this.at] as number) >= 0x80 ? -1 : 0;
    while (this.at < end) value = value * 256 + (this.bytes[this.at++] as number);
    return value;
  }

  unsigned64(tag: number): bigint {
    const end = this.#number(tag);
    let value = 0n;
    while (this.at < end) value = (value << 8n) | BigInt(this.bytes[this.at++] as number);
    if (value >> 64n) throw malformed('a Counter64 is too large');
    return value;
  }

  /** The contents of a primitive value. They share memory with the input. */
  octets(tag: number = OCTET_STRING): Buffer {
    const end = this.#header(tag);
    const start = this.at;
    this.at = end;
    return this.bytes.subarray(start, end);
  }

  /** The next value with its tag and length. It shares memory with the input. */
  whole(): Buffer {
    const start = this.at;
    this.skip();
    return this.bytes.subarray(start, this.at);
  }

  skip(): void {
    this.at = this.#header(this.tag);
  }

  oid(): number[] {
    const end = this.#header(OBJECT_IDENTIFIER);
    const { bytes } = this;
    const oid: number[] = [];
    let value = 0;
    for (let at = this.at; at < end; at++) {
      const byte = bytes[at] as number;
      value = value * 128 + (byte & 0x7f);
      if (byte & 0x80) continue;
      if (oid.length === 0) {
        const first = Math.min(Math.floor(value / 40), 2);
        oid.push(first);
        value -= first * 40;
      }
      if (value > MAX_SUBID) throw malformed('a sub-identifier is too large');
      if (oid.push(value) > MAX_OID_LENGTH) throw malformed('an OID is too long');
      value = 0;
    }
    if (end > this.at && (bytes[end - 1] as number) & 0x80) throw malformed('an OID is cut short');
    this.at = end;
    return oid.length > 0 ? oid : [0, 0];
  }

  #number(tag: number): number {
    const end = this.#header(tag);
    if (end === this.at || end - this.at > 9) throw malformed('an integer has a wrong length');
    return end;
  }

  /** Reads a tag and a length, and gives the end of the contents. */
  #header(tag: number): number {
    if (this.tag !== tag) throw malformed(`tag ${this.tag} stands where ${tag} should`);
    let at = this.at + 1;
    let length = this.bytes[at++] ?? 0;
    if (length & 0x80) {
      const end = at + (length & 0x7f);
      if (end === at) throw malformed('a length is indefinite');
      for (length = 0; at < end; at++) length = length * 256 + (this.bytes[at] ?? 0);
    }
    if (at + length > this.#end) throw malformed('it is cut short');
    this.at = at;
    return at + length;
  }
}

/** Writes BER from the end backwards, so that each length is known when it is needed. */
export class BerWriter {
  #bytes = Buffer.allocUnsafe(2048);
  #at = this.#bytes.length;

  /** How many bytes are written. Note it before the parts of a value, and give it to `wrap`. */
  get length(): number {
    return this.#bytes.length - this.#at;
  }

  reset(): this {
    this.#at = this.#bytes.length;
    return this;
  }

  /** A copy of what is written. */
  finish(): Buffer {
    const copy = Buffer.allocUnsafe(this.length);
    this.#bytes.copy(copy, 0, this.#at);
    return copy;
  }

  /** Puts a tag and a length before all that was written since `mark`. */
  wrap(tag: number, mark: number): void {
    let length = this.length - mark;
    this.#reserve(6);
    const bytes = this.#bytes;
    if (length < 0x80) bytes[--this.#at] = length;
    else {
      const end = this.#at;
      for (; length > 0; length >>>= 8) bytes[--this.#at] = length & 0xff;
      const size = end - this.#at;
      bytes[--this.#at] = 0x80 | size;
    }
    bytes[--this.#at] = tag;
  }

  integer(value: number, tag: number = INTEGER): void {
    const mark = this.length;
    this.#reserve(9);
    let rest = value;
    let byte: number;
    do {
      byte = rest & 0xff;
      this.#bytes[--this.#at] = byte;
      rest = Math.floor(rest / 256);
    } while (rest !== (byte & 0x80 ? -1 : 0) && this.length - mark < 9);
    this.wrap(tag, mark);
  }

  unsigned64(value: bigint, tag: number): void {
    const mark = this.length;
    this.#reserve(9);
    let rest = BigInt.asUintN(64, value);
    let byte: number;
    do {
      byte = Number(rest & 0xffn);
      this.#bytes[--this.#at] = byte;
      rest >>= 8n;
    } while (rest > 0n || byte & 0x80);
    this.wrap(tag, mark);
  }

  /** Bytes that are already encoded. */
  raw(value: Uint8Array): void {
    this.#reserve(value.length);
    this.#at -= value.length;
    this.#bytes.set(value, this.#at);
  }

  octets(value: Uint8Array, tag: number = OCTET_STRING): void {
    const mark = this.length;
    this.raw(value);
    this.wrap(tag, mark);
  }

  oid(oid: Oid): void {
    const mark = this.length;
    this.#reserve(5 * (oid.length + 1));
    for (let at = oid.length - 1; at >= 2; at--) this.#subid(oid[at] as number);
    this.#subid((oid[0] ?? 0) * 40 + (oid[1] ?? 0));
    this.wrap(OBJECT_IDENTIFIER, mark);
  }

  #subid(value: number): void {
    this.#bytes[--this.#at] = value & 0x7f;
    if (value < 0x80) return;
    for (let rest = Math.floor(value / 128); rest > 0; rest >>>= 7) {
      this.#bytes[--this.#at] = 0x80 | (rest & 0x7f);
    }
  }

  #reserve(size: number): void {
    if (size <= this.#at) return;
    const { length } = this;
    const larger = Buffer.allocUnsafe(2 * (length + size));
    this.#bytes.copy(larger, larger.length - length, this.#at);
    this.#bytes = larger;
    this.#at = larger.length - length;
  }
}
