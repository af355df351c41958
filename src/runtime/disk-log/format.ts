import { crc32 } from 'node:zlib';
import { VaktError } from '../errors.js';

const SIGNATURE = 'VAKTLOG';
const VERSION = 1;

/** What every file of a log starts with. */
export const FILE_HEADER = Buffer.from([...Buffer.from(SIGNATURE), VERSION]);

// No UTF-8 text holds these bytes, so a search for the next block never stops inside text.
const MARKER = Buffer.from([0xc1, 0x56, 0x4c, 0xff]);
const CHECKSUM_AT = 4;
const LENGTH_AT = 8;
const TIME_AT = 12;
const COUNT_AT = 20;
const ARRAY_AT = 24;
const MSGPACK_ARRAY_16 = 0xdc;

/** The bytes of a block besides its records. */
export const BLOCK_OVERHEAD = ARRAY_AT + 3;
/** The most bytes in one encoded record. */
export const MAX_RECORD = 4 * 1024 * 1024;

/** Records that were logged in the same millisecond, under one checksum. */
export interface Block {
  /** Where it starts and ends in its file. */
  readonly start: number;
  readonly end: number;
  readonly time: number;
  readonly count: number;
  /** The records, as a msgpack array of arrays. */
  readonly array: Buffer;
}

/** Refuses a file that a later version wrote. */
export function checkVersion(header: Buffer, place: string): void {
  const version = header[SIGNATURE.length] ?? 0;
  if (header.toString('latin1', 0, SIGNATURE.length) !== SIGNATURE || version <= VERSION) return;
  const text = `The log ${place} has format ${version}; this Vakt reads ${VERSION}. Upgrade Vakt.`;
  throw new VaktError('newer_format', text);
}

// Seeding with the place makes a copy of a block, inside a record, no block.
function checksum(block: Buffer, start: number): number {
  return crc32(block.subarray(LENGTH_AT), start);
}

/** Lays out a block, but for its checksum, from batches that hold `count` records. */
export function fillBlock(
  block: Buffer,
  batches: readonly Uint8Array[],
  time: number,
  count: number,
): void {
  block.set(MARKER);
  block.writeUInt32BE(block.length, LENGTH_AT);
  block.writeDoubleBE(time, TIME_AT);
  block.writeUInt32BE(count, COUNT_AT);
  block[ARRAY_AT] = MSGPACK_ARRAY_16;
  block.writeUInt16BE(batches.length, ARRAY_AT + 1);
  let at = BLOCK_OVERHEAD;
  for (const batch of batches) {
    block.set(batch, at);
    at += batch.length;
  }
}

/** Gives a block its checksum, for the offset `start` of a file. */
export function sealBlock(block: Buffer, start: number): void {
  block.writeUInt32BE(checksum(block, start), CHECKSUM_AT);
}

function blockAt(bytes: Buffer, at: number, base: number): Block | undefined {
  if (at + BLOCK_OVERHEAD > bytes.length) return undefined;
  const length = bytes.readUInt32BE(at + LENGTH_AT);
  if (length < BLOCK_OVERHEAD || at + length > bytes.length) return undefined;
  const block = bytes.subarray(at, at + length);
  const start = base + at;
  if (block.readUInt32BE(CHECKSUM_AT) !== checksum(block, start)) return undefined;
  return {
    start,
    end: start + length,
    time: block.readDoubleBE(TIME_AT),
    count: block.readUInt32BE(COUNT_AT),
    array: block.subarray(ARRAY_AT),
  };
}

/** The whole, sound blocks in `bytes`, which were read at the offset `base` of a file. */
export function findBlocks(bytes: Buffer, base: number): Block[] {
  const blocks: Block[] = [];
  let at = bytes.indexOf(MARKER);
  while (at >= 0) {
    const block = blockAt(bytes, at, base);
    if (block) blocks.push(block);
    at = bytes.indexOf(MARKER, block ? block.end - base : at + 1);
  }
  return blocks;
}
