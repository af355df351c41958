import { decode, encode } from '../../codec/codec.js';
import { VaktError } from '../../errors.js';

/** The most bytes that one encoded message may take: 16 MiB of content, and fields around it. */
export const MAX_MESSAGE = 16 * 1024 * 1024 + 64 * 1024;

/** The most characters in a name that crosses nodes. */
export const MAX_NAME = 1000;

/** What a frame carries. */
export const FrameKind = {
  info: 0,
  cast: 1,
  call: 2,
  system: 3,
  reply: 4,
  failure: 5,
  signal: 6,
  control: 7,
} as const;

/** A process on the receiving node: the id of its pid, or its local name. 0 is nobody. */
export type Target = number | string;

const SMALLEST_SLAB = 1024;
const LARGEST_SLAB = 64 * 1024;
const MAX_BATCH = MAX_MESSAGE + LARGEST_SLAB;
/** A batch starts with its length, and the head of a msgpack array. */
const LENGTH = 4;
const BATCH_HEAD = LENGTH + 5;
/** The most that a kind and two numbers take. */
const FRAME_HEAD = 1 + 9 + 9;
const FIELDS = 4;
const ARRAY_32 = 0xdd;
const UINT_32 = 0xce;
const FLOAT_64 = 0xcb;

function encodeBody(value: unknown): Buffer {
  const bytes = encode(value);
  if (bytes.length <= MAX_MESSAGE) return bytes;
  const text = `A message of ${bytes.length} bytes is over the 16 MB that can go to another node.`;
  throw new VaktError('too_large', text);
}

/**
 * Frames that wait to be sent. Each is encoded as it is written, so that bad data fails its
 * sender; together they form one msgpack array, so that the receiver decodes once a batch.
 */
export class Outbox {
  /** How many bytes wait. */
  size = 0;
  /** What is left of earlier slabs. */
  readonly #earlier: Buffer[] = [];
  #slab = Buffer.alloc(0);
  #taken = 0;
  #end = 0;
  #batchStart = 0;
  #batchFrames = 0;

  /** Adds a frame. If it fails, with `bad_data` or `too_large`, nothing is added. */
  write(kind: number, target: Target, ref: number, body: unknown): void {
    const bytes = encodeBody(body);
    const name = typeof target === 'string' ? encode(target) : undefined;
    const most = BATCH_HEAD + FRAME_HEAD + (name?.length ?? 0) + bytes.length;
    if (this.#end + most > this.#slab.length) this.#newSlab(most);
    const start = this.#end;
    if (this.#batchFrames++ === 0) {
      this.#batchStart = start;
      this.#end += BATCH_HEAD;
    }
    this.#writeNumber(kind);
    if (name) this.#writeBytes(name);
    else this.#writeNumber(target as number);
    this.#writeNumber(ref);
    this.#writeBytes(bytes);
    this.size += this.#end - start;
  }

  /** Removes up to `most` bytes from the front. */
  take(most: number): Buffer {
    const [first] = this.#earlier;
    let bytes: Buffer;
    if (first === undefined) {
      const end = Math.min(this.#taken + most, this.#end);
      if (end > this.#batchStart) this.#closeBatch();
      bytes = this.#slab.subarray(this.#taken, end);
      this.#taken = end;
      // A slab that was made for one large message is not kept.
      if (end === this.#end && this.#slab.length > LARGEST_SLAB) this.#newSlab(0);
    } else {
      bytes = first.subarray(0, most);
      if (first.length > most) this.#earlier[0] = first.subarray(most);
      else this.#earlier.shift();
    }
    this.size -= bytes.length;
    return bytes;
  }

  #writeNumber(value: number): void {
    const slab = this.#slab;
    if (value >>> 0 !== value) {
      slab[this.#end] = FLOAT_64;
      this.#end = slab.writeDoubleBE(value, this.#end + 1);
    } else if (value >= 0x80) {
      slab[this.#end] = UINT_32;
      this.#end = slab.writeUInt32BE(value, this.#end + 1);
    } else slab[this.#end++] = value;
  }

  #writeBytes(bytes: Buffer): void {
    this.#slab.set(bytes, this.#end);
    this.#end += bytes.length;
  }

  #closeBatch(): void {
    if (this.#batchFrames === 0) return;
    const start = this.#batchStart;
    this.#slab.writeUInt32BE(this.#end - start - LENGTH, start);
    this.#slab[start + LENGTH] = ARRAY_32;
    this.#slab.writeUInt32BE(this.#batchFrames * FIELDS, start + LENGTH + 1);
    this.#batchFrames = 0;
  }

  // Slabs start small and grow, since most connections of a large mesh are quiet.
  #newSlab(least: number): void {
    this.#closeBatch();
    if (this.#taken < this.#end) this.#earlier.push(this.#slab.subarray(this.#taken, this.#end));
    const usual = Math.min(Math.max(this.#slab.length * 2, SMALLEST_SLAB), LARGEST_SLAB);
    this.#slab = Buffer.allocUnsafe(Math.max(usual, least));
    this.#taken = this.#end = 0;
  }
}

/** Takes one frame. */
export type FrameHandler = (kind: number, target: Target, ref: number, body: unknown) => void;

/** Turns the pieces of a byte stream back into frames. */
export class Inbox {
  readonly #handle: FrameHandler;
  #pieces: Buffer[] = [];
  #size = 0;
  #needed = LENGTH;

  constructor(handle: FrameHandler) {
    this.#handle = handle;
  }

  /** Throws if the stream is not made of batches. */
  push(piece: Buffer): void {
    this.#pieces.push(piece);
    this.#size += piece.length;
    if (this.#size < this.#needed) return;
    const bytes = this.#pieces.length === 1 ? piece : Buffer.concat(this.#pieces, this.#size);
    let at = 0;
    for (;;) {
      const length = bytes.length - at < LENGTH ? 0 : bytes.readUInt32BE(at);
      if (length > MAX_BATCH) throw new Error(`a batch of ${length} bytes is too large`);
      this.#needed = LENGTH + length;
      if (bytes.length - at < this.#needed) break;
      this.#read(decode(bytes.subarray(at + LENGTH, at + this.#needed)));
      at += LENGTH + length;
    }
    this.#size = bytes.length - at;
    this.#pieces = this.#size > 0 ? [bytes.subarray(at)] : [];
  }

  #read(batch: unknown): void {
    if (!Array.isArray(batch) || batch.length % FIELDS !== 0) throw new Error('a malformed batch');
    for (let at = 0; at < batch.length; at += FIELDS) {
      this.#handle(batch[at], batch[at + 1], batch[at + 2], batch[at + 3]);
    }
  }
}
