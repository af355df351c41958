import { Congestion } from './congestion.js';
import { type Ack, covers, MAX_WINDOW, type Segment } from './packet.js';

/** A segment is lost once a packet sent this many later has arrived. */
const REORDERING = 3;
/** Or once any later one has, and it is this many round trips old. */
const LATENESS = 1.25;

/** A segment that is kept until it is acknowledged. */
export interface Outgoing extends Segment {
  state: 'waiting' | 'flying' | 'delivered';
  /** The packet that last carried it, and when. */
  packet: number;
  sentAt: number;
}

/** The segments on their way: which have arrived, which are lost, and whether more may go. */
export class SendWindow {
  readonly congestion = new Congestion();
  readonly #segments: Outgoing[] = [];
  readonly #lost: Outgoing[] = [];
  #sequence = 0;
  #flying = 0;
  #lastPacket = 0;

  /** The first segment that is not acknowledged. */
  get oldest(): Outgoing | undefined {
    return this.#segments[0];
  }

  /** Whether a new segment may be sent. */
  get isOpen(): boolean {
    return this.#flying < this.congestion.window && this.#segments.length < MAX_WINDOW;
  }

  add(bytes: Buffer): Outgoing {
    const sequence = this.#sequence++;
    const segment: Outgoing = { sequence, bytes, state: 'waiting', packet: 0, sentAt: 0 };
    this.#segments.push(segment);
    return segment;
  }

  /** A lost segment that may be sent again now. */
  takeLost(): Outgoing | undefined {
    while (this.#lost.length > 0 && this.#flying < this.congestion.window) {
      const segment = this.#lost.shift() as Outgoing;
      if (segment.state === 'waiting') return segment;
    }
    return undefined;
  }

  sent(segment: Outgoing, packet: number, now: number): void {
    if (segment.state === 'waiting') this.#flying++;
    segment.state = 'flying';
    segment.packet = this.#lastPacket = packet;
    segment.sentAt = now;
  }

  /** Applies an acknowledgement, and tells whether it covered anything new. */
  acknowledge(ack: Ack, now: number): boolean {
    // A window that is not used has not been shown to fit the path, and does not grow.
    const isUsed = this.#flying >= this.congestion.window / 2;
    let progress = false;
    for (const segment of this.#segments) {
      if (segment.state === 'delivered') continue;
      if (covers(ack, segment.sequence)) {
        if (segment.state === 'flying') this.#flying--;
        if (segment.packet === ack.echo) this.congestion.measured(now - segment.sentAt);
        if (isUsed) this.congestion.delivered(segment.packet);
        segment.state = 'delivered';
        progress = true;
      } else if (segment.state === 'flying' && this.#isLost(segment, ack.echo, now)) {
        this.#flying--;
        this.congestion.lost(segment.packet, this.#lastPacket);
        segment.state = 'waiting';
        this.#lost.push(segment);
      }
    }
    while (this.#segments[0]?.state === 'delivered') this.#segments.shift();
    return progress;
  }

  #isLost({ packet, sentAt }: Outgoing, echo: number, now: number): boolean {
    if (packet >= echo) return false;
    const { roundTrip = Infinity } = this.congestion;
    return echo - packet >= REORDERING || now - sentAt > roundTrip * LATENESS;
  }
}
