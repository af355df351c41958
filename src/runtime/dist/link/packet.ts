/** How many segments may be sent beyond the oldest unacknowledged one. */
export const MAX_WINDOW = 512;

/** What a packet carries besides its acknowledgement. */
export const PacketKind = { ack: 0, data: 1, reset: 2, leaving: 3 } as const;

const FIXED = 14;
const SEQUENCE = 6;

/** The most bytes that a packet adds to its segment. */
export const PACKET_OVERHEAD = FIXED + MAX_WINDOW / 8 + SEQUENCE;

/** All that the sender of a packet has received. */
export interface Ack {
  /** The highest packet number. */
  readonly echo: number;
  /** The first segment that is missing. */
  readonly next: number;
  /** Bit `n` is set if segment `next + n` has come. */
  readonly bitmap: Uint8Array;
}

/** A numbered piece of the byte stream. */
export interface Segment {
  readonly sequence: number;
  readonly bytes: Buffer;
}

/** The content of a sealed datagram. */
export interface Packet extends Ack {
  readonly kind: number;
  readonly segment: Segment | undefined;
}

/** The bitmap of a stream without gaps. */
export const NO_GAPS: Uint8Array = new Uint8Array(0);

/** Whether an acknowledgement covers a segment. */
export function covers({ next, bitmap }: Ack, sequence: number): boolean {
  const bit = sequence - next;
  return (
    bit < 0 || (bit < bitmap.length * 8 && ((bitmap[bit >> 3] as number) & (1 << (bit & 7))) > 0)
  );
}

export function writePacket({ kind, echo, next, bitmap, segment }: Packet): Buffer {
  const end = FIXED + bitmap.length;
  const bytes = Buffer.allocUnsafe(segment ? end + SEQUENCE + segment.bytes.length : end);
  bytes[0] = kind;
  bytes.writeUIntBE(echo, 1, 6);
  bytes.writeUIntBE(next, 7, 6);
  bytes[13] = bitmap.length;
  if (bitmap.length > 0) bytes.set(bitmap, FIXED);
  if (segment) {
    bytes.writeUIntBE(segment.sequence, end, SEQUENCE);
    bytes.set(segment.bytes, end + SEQUENCE);
  }
  return bytes;
}

/** Throws if the packet is cut short. */
export function readPacket(bytes: Buffer): Packet {
  const kind = bytes.readUInt8(0);
  const end = FIXED + bytes.readUInt8(13);
  const segment =
    kind === PacketKind.data
      ? { sequence: bytes.readUIntBE(end, SEQUENCE), bytes: bytes.subarray(end + SEQUENCE) }
      : undefined;
  const bitmap = end === FIXED ? NO_GAPS : bytes.subarray(FIXED, end);
  return { kind, echo: bytes.readUIntBE(1, 6), next: bytes.readUIntBE(7, 6), bitmap, segment };
}
