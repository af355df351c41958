import { Queue } from '../../process/queue.js';
import type { Target } from './frames.js';

/** The senders that wait for one remote mailbox. */
interface Lane {
  /** How many more messages the mailbox has said that it takes. */
  credit: number;
  asking: boolean;
  readonly waiting: Queue<() => void>;
}

/** What a pacer needs of its connection. */
export interface PacerOptions {
  /** Whether the connection's own queue is short enough for more. */
  hasRoom(): boolean;
  /** Resolves, once the mailbox has room, to how much. */
  askRoom(target: Target): Promise<number>;
}

/** Holds `castWhenReady` back until both the connection and the remote mailbox have room. */
export class Pacer {
  readonly #options: PacerOptions;
  readonly #lanes = new Map<Target, Lane>();

  constructor(options: PacerOptions) {
    this.#options = options;
  }

  whenRoom(target: Target, send: () => void): void {
    let lane = this.#lanes.get(target);
    if (lane === undefined) {
      lane = { credit: 0, asking: false, waiting: new Queue() };
      this.#lanes.set(target, lane);
    }
    lane.waiting.push(send);
    this.#serve(target, lane);
  }

  /** Lets senders go on after the connection's queue has shrunk. */
  resume(): void {
    for (const [target, lane] of this.#lanes) this.#serve(target, lane);
  }

  /** Forgets unused credit, which goes stale as others fill the mailbox. */
  expire(): void {
    for (const [target, { waiting }] of this.#lanes) {
      if (waiting.length === 0) this.#lanes.delete(target);
    }
  }

  /** Lets every sender go, since the connection is lost. */
  release(): void {
    for (const { waiting } of this.#lanes.values()) {
      while (waiting.length > 0) waiting.shift()?.();
    }
  }

  #serve(target: Target, lane: Lane): void {
    while (lane.waiting.length > 0 && lane.credit > 0 && this.#options.hasRoom()) {
      lane.credit--;
      lane.waiting.shift()?.();
    }
    if (lane.waiting.length === 0 || lane.credit > 0 || lane.asking) return;
    lane.asking = true;
    const grant = (credit: number): void => {
      lane.asking = false;
      lane.credit = credit;
      this.#serve(target, lane);
    };
    // If the question cannot be put, the next sender finds out why for itself.
    this.#options.askRoom(target).then(grant, () => grant(1));
  }
}
