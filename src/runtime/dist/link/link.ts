import type { Clock, Timer } from '../../clock.js';
import { PacketCipher, SEAL_OVERHEAD, type Session } from './cipher.js';
import { ACK_DELAY } from './congestion.js';
import { PACKET_OVERHEAD, PacketKind, readPacket, type Segment, writePacket } from './packet.js';
import { ReceiveWindow } from './receive-window.js';
import { type Outgoing, SendWindow } from './send-window.js';
import { Vigil } from './vigil.js';

/** How many heartbeats fit in the timeout. */
export const BEATS = 12;
/** Beats without progress, with data on the way, after which the path is taken to drop it. */
const STALL_BEATS = 5 * BEATS;
/** Segments that are acknowledged without waiting for the end of the turn. */
const ACK_EVERY = 4;
/** Probes slow down to one in this many milliseconds, or one a round trip. */
const SLOWEST_PROBE = 250;
const GOODBYES = 3;

/** Why a link ended by itself. */
export type LinkEnd = 'timeout' | 'stalled' | 'reset' | 'leaving';

/** The bytes that wait to be sent. */
export interface ByteSource {
  readonly size: number;
  take(most: number): Buffer;
}

/** What a link runs on, and whom it tells. */
export interface LinkOptions {
  readonly clock: Clock;
  readonly session: Session;
  readonly datagramSize: number;
  readonly source: ByteSource;
  transmit(datagram: Buffer): void;
  /** Takes the next bytes of the other node's stream. */
  deliver(bytes: Buffer): void;
  /** The other node has acknowledged something. */
  progressed(): void;
  ended(reason: LinkEnd): void;
}

/** A reliable, ordered, encrypted byte stream each way, over datagrams. */
export class Link {
  /** Segments that were sent more than once. */
  retransmissions = 0;
  readonly #options: LinkOptions;
  readonly #clock: Clock;
  readonly #source: ByteSource;
  readonly #segmentSize: number;
  readonly #cipher: PacketCipher;
  readonly #sending = new SendWindow();
  readonly #receiving = new ReceiveWindow();
  readonly #vigil: Vigil;
  #closed = false;
  #flushDue = false;
  #unacknowledged = 0;
  #ackTimer: Timer | undefined;
  #probeTimer: Timer | undefined;
  #probes = 0;
  /** When a segment last left or was acknowledged. */
  #lastActive = 0;
  #silentBeats = 0;
  #stalledBeats = 0;

  constructor(options: LinkOptions) {
    this.#options = options;
    this.#clock = options.clock;
    this.#source = options.source;
    this.#segmentSize = options.datagramSize - SEAL_OVERHEAD - PACKET_OVERHEAD;
    this.#cipher = new PacketCipher(options.session);
    this.#vigil = new Vigil(options.clock, () => !this.#closed && !this.isIdle);
  }

  /** Whether all that was written has been acknowledged. */
  get isIdle(): boolean {
    return this.#source.size === 0 && this.#sending.oldest === undefined;
  }

  get roundTrip(): number | undefined {
    return this.#sending.congestion.roundTrip;
  }

  /** Notes that the source has grown. Full segments leave now, and the rest soon. */
  written(): void {
    if (this.#source.size >= this.#segmentSize) this.#pump(this.#segmentSize);
    if (this.#flushDue) return;
    this.#flushDue = true;
    // A quiet link sends as soon as the running code is done. A busy one gathers a whole turn.
    if (this.#sending.oldest === undefined) void Promise.resolve().then(this.#flush);
    else this.#clock.defer(this.#flush);
  }

  /** Takes a sealed datagram. Throws if an authentic one is malformed. */
  receive(datagram: Buffer): void {
    const plain = this.#cipher.open(datagram);
    if (plain === undefined) return;
    const packet = readPacket(plain);
    this.#silentBeats = 0;
    if (packet.kind === PacketKind.reset) return this.#options.ended('reset');
    if (packet.kind === PacketKind.leaving) return this.#options.ended('leaving');
    const progress =
      this.#sending.oldest !== undefined &&
      this.#sending.acknowledge(packet, this.#clock.monotonic());
    if (progress) this.#noteProgress();
    if (packet.segment) this.#accept(packet.segment);
    this.#pump(this.#flushDue ? this.#segmentSize : 1);
    if (progress && !this.#closed) this.#options.progressed();
  }

  /**
   * Called `BEATS` times in each timeout. Silence is counted in beats and not read from the clock,
   * so that a node that was itself held up does not blame the others.
   */
  beat(): void {
    this.#stalledBeats = this.#sending.oldest ? this.#stalledBeats + 1 : 0;
    if (++this.#silentBeats > BEATS) this.#options.ended('timeout');
    else if (this.#stalledBeats > STALL_BEATS) this.#options.ended('stalled');
    else this.#send(PacketKind.ack, undefined);
  }

  /** Stops at once. A goodbye spares the other node its timeout, unless every copy is lost. */
  close(goodbye: 'reset' | 'leaving' | undefined): void {
    if (goodbye === 'leaving') this.#pump(1);
    for (let copy = 0; goodbye && copy < GOODBYES; copy++) {
      this.#send(PacketKind[goodbye], undefined);
    }
    this.#closed = true;
    this.#ackTimer?.cancel();
    this.#probeTimer?.cancel();
  }

  #accept(segment: Segment): void {
    const ordered = this.#receiving.accept(segment);
    this.#unacknowledged++;
    // A gap, its filling and a duplicate all mean that the sender is waiting to hear.
    if (ordered.length !== 1 || this.#unacknowledged >= ACK_EVERY) this.#acknowledge();
    else if (this.#unacknowledged === 2) this.#clock.defer(this.#acknowledge);
    else this.#ackTimer ??= this.#clock.after(ACK_DELAY, this.#ackIsDue);
    for (const bytes of ordered) if (!this.#closed) this.#options.deliver(bytes);
  }

  readonly #ackIsDue = (): void => {
    this.#ackTimer = undefined;
    this.#acknowledge();
  };

  readonly #acknowledge = (): void => {
    if (this.#unacknowledged > 0) this.#send(PacketKind.ack, undefined);
  };

  readonly #flush = (): void => {
    this.#flushDue = false;
    this.#pump(1);
    this.#cipher.prepare();
    this.#vigil.keep(this.roundTrip);
  };

  /** Sends what the window allows: lost segments, then new ones while `least` bytes wait. */
  #pump(least: number): void {
    if (this.#closed) return;
    const sending = this.#sending;
    for (let lost = sending.takeLost(); lost; lost = sending.takeLost()) this.#sendSegment(lost);
    while (this.#source.size >= least && sending.isOpen) {
      this.#sendSegment(sending.add(this.#source.take(this.#segmentSize)));
    }
  }

  #sendSegment(segment: Outgoing): void {
    if (segment.packet !== 0) this.retransmissions++;
    this.#lastActive = this.#clock.monotonic();
    this.#send(PacketKind.data, segment);
    this.#sending.sent(segment, this.#cipher.sealed, this.#lastActive);
    this.#probeTimer ??= this.#clock.after(this.#patience(), this.#probe);
  }

  #send(kind: number, segment: Segment | undefined): void {
    if (this.#closed) return;
    const echo = this.#cipher.highestOpened;
    const bitmap = this.#receiving.bitmap();
    const packet = writePacket({ kind, echo, next: this.#receiving.next, bitmap, segment });
    this.#unacknowledged = 0;
    this.#options.transmit(this.#cipher.seal(packet));
  }

  #noteProgress(): void {
    this.#lastActive = this.#clock.monotonic();
    this.#stalledBeats = 0;
    if (this.#probes === 0) return;
    this.#probes = 0;
    this.#probeTimer?.cancel();
    this.#probeTimer = this.#clock.after(this.#patience(), this.#probe);
  }

  #patience(): number {
    const { patience } = this.#sending.congestion;
    return Math.max(patience, Math.min(patience * 2 ** this.#probes, SLOWEST_PROBE));
  }

  // The timer is not moved for every packet: when it fires early it is set for the rest.
  // The answer to a probe shows which other segments are lost.
  readonly #probe = (): void => {
    this.#probeTimer = undefined;
    const { oldest } = this.#sending;
    if (oldest === undefined) return;
    const left = this.#lastActive + this.#patience() - this.#clock.monotonic();
    if (left >= 1) {
      this.#probeTimer = this.#clock.after(left, this.#probe);
      return;
    }
    this.#probes++;
    this.#sendSegment(oldest);
  };
}
