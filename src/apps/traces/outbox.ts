import { nanoid } from 'nanoid';
import { type Node, type Timer, VaktError } from '../../runtime/index.js';
import { type Shipment, TRACE_AGGREGATOR } from './messages.js';
import { LEVELS } from './trace.js';

/** The characters that fill a batch, and the bytes that fill a shipment. */
const BATCH = 32 * 1024;
const SHIPMENT = 1024 * 1024;
/** The most turns of the event loop that a trace waits for others. */
const MAX_TURNS = 16;
/** The pause between tries while there is no aggregator. */
const RETRY = 200;

type Batch = Shipment['batches'][number];

/** Holds a node's traces, in their order, until the aggregator has taken them. */
export class Outbox {
  /** Is told how many traces found the backlog full, once there is room again. */
  onDropped: (count: number) => void = () => {};
  readonly #node: Node;
  readonly #backlog: number;
  readonly #source = nanoid(12);
  readonly #queue: Batch[] = [];
  /** Those who wait for a batch to be taken, with its number. */
  readonly #flushes = new Map<() => void, number>();
  #text = '';
  #sealed = 0;
  #queuedBytes = 0;
  #dropped = 0;
  #hasNews = false;
  #isDue = false;
  #isSending = false;
  #isClosed = false;
  #retry: Timer | undefined;

  constructor(node: Node, backlog: number) {
    this.#node = node;
    this.#backlog = backlog;
    void node.stopped.then(() => {
      this.#isClosed = true;
      this.#retry?.cancel();
    });
  }

  /** Takes a line. Those that come close together travel together, but errors go at once. */
  readonly write = (line: string, level: number): void => {
    if (this.#isClosed) return;
    if (this.#queuedBytes + this.#text.length >= this.#backlog) {
      this.#dropped++;
      return;
    }
    this.#text += line;
    if (this.#text.length >= BATCH) this.#seal();
    if (level <= LEVELS.error) void this.#send();
    this.#hasNews = true;
    if (!this.#isDue) this.#sendWhenQuiet(MAX_TURNS);
  };

  /** Resolves when the aggregator has taken all that is here now. Rejects with `timeout`. */
  flush(timeout: number): Promise<void> {
    this.#seal();
    if (this.#queue.length === 0) return Promise.resolve();
    return new Promise((resolve, reject) => {
      const done = (): void => {
        timer.cancel();
        resolve();
      };
      const timer = this.#node.clock.after(timeout, () => {
        this.#flushes.delete(done);
        const text = `No trace aggregator took the traces in ${timeout} ms. They still wait.`;
        reject(new VaktError('timeout', text));
      });
      this.#flushes.set(done, this.#sealed);
      void this.#send();
    });
  }

  /** Hands over all that waits, here and now, to an aggregator on this node that is ending. */
  drain(take: (shipment: Shipment) => void): void {
    // Making room may bring one more trace, about those that were dropped.
    for (this.#seal(); this.#queue.length > 0; this.#seal()) {
      take({ source: this.#source, batches: this.#queue });
      this.#taken(this.#sealed);
    }
  }

  /** Sends after a turn of the event loop that has brought no trace, or after `turns` of them. */
  #sendWhenQuiet(turns: number): void {
    this.#isDue = true;
    this.#node.clock.defer(() => {
      const isBusy = this.#hasNews && turns > 1 && this.#queue.length === 0;
      this.#hasNews = false;
      this.#isDue = false;
      if (isBusy) this.#sendWhenQuiet(turns - 1);
      else void this.#send();
    });
  }

  #seal(): void {
    if (this.#text === '') return;
    const bytes = Buffer.from(this.#text);
    this.#text = '';
    this.#queue.push({ number: ++this.#sealed, bytes });
    this.#queuedBytes += bytes.length;
  }

  async #send(): Promise<void> {
    if (this.#isSending) return;
    this.#isSending = true;
    while (!this.#isClosed) {
      if (this.#queue.length === 0) this.#seal();
      const batches = this.#nextShipment();
      const last = batches.at(-1);
      if (!last) break;
      try {
        await this.#node.call(TRACE_AGGREGATOR, { type: 'append', source: this.#source, batches });
        this.#taken(last.number);
      } catch {
        if (this.#isClosed) break;
        await new Promise<void>((resume) => (this.#retry = this.#node.clock.after(RETRY, resume)));
      }
    }
    this.#isSending = false;
  }

  #nextShipment(): Batch[] {
    let size = 0;
    const last = this.#queue.findIndex(({ bytes }) => (size += bytes.length) >= SHIPMENT);
    return this.#queue.slice(0, last < 0 ? undefined : last + 1);
  }

  #taken(number: number): void {
    while (this.#queue[0] && this.#queue[0].number <= number) {
      this.#queuedBytes -= this.#queue[0].bytes.length;
      this.#queue.shift();
    }
    const dropped = this.#dropped;
    if (dropped > 0 && this.#queuedBytes + this.#text.length < this.#backlog) {
      this.#dropped = 0;
      this.onDropped(dropped);
    }
    for (const [done, awaited] of this.#flushes) {
      if (awaited <= number && this.#flushes.delete(done)) done();
    }
  }
}
