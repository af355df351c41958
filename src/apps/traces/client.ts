import type { Messenger } from '../../runtime/index.js';
import type { Channel } from './channel.js';
import { TraceEmitter } from './emitter.js';
import { exportTraces, type TraceExport } from './export.js';
import type { TraceFilter } from './filter.js';
import type { Outbox } from './outbox.js';
import type { NumberedTrace } from './pages.js';
import { Reader, type TraceListening, type TraceQuery } from './reader.js';
import type { TraceCounts } from './tally.js';

/** The newest traces that a query selects, and how to ask for those that follow. */
export interface LatestTraces {
  /** Oldest first. */
  readonly traces: NumberedTrace[];
  /** The number that the next trace will have: the `since` of the next query. */
  readonly next: number;
  /** Numbers are comparable for as long as this stays the same. A takeover changes it. */
  readonly origin: string;
}

/**
 * A node's own emitter, from which others are made, and the client of the aggregator. Whatever
 * reads first waits for the traces that this node has emitted.
 */
export class Traces extends TraceEmitter {
  readonly #outbox: Outbox;
  readonly #reader: Reader;
  readonly #fontFile: string | undefined;

  /** @internal */
  constructor(via: Messenger, channel: Channel, outbox: Outbox, fontFile: string | undefined) {
    super(channel);
    this.#outbox = outbox;
    this.#reader = new Reader(via);
    this.#fontFile = fontFile;
  }

  /** Resolves when the aggregator has taken this node's traces so far. Rejects with `timeout`. */
  flush(timeout = 30_000): Promise<void> {
    return this.#outbox.flush(timeout);
  }

  /** The traces that are held now, oldest first, in flat memory. */
  async *read(filter: TraceFilter = {}): AsyncGenerator<NumberedTrace> {
    await this.flush();
    for await (const traces of this.#reader.search(filter)) yield* traces;
  }

  /** The newest `limit` (100) traces that match. It reads from the end. */
  async latest(query: TraceQuery = {}): Promise<LatestTraces> {
    await this.flush();
    const extent = await this.#reader.extent();
    const traces = await this.#reader.latest(query, extent);
    return { traces, next: extent.end.count, origin: extent.origin };
  }

  /** All past traces, which travel compressed, and then the live ones: each exactly once. */
  listen(options: TraceListening = {}): AsyncGenerator<NumberedTrace> {
    return this.#reader.listen(options);
  }

  /** The emitters of the traces that are held, with their counts by severity. */
  async emitters(): Promise<TraceCounts[]> {
    await this.flush();
    return this.#reader.emitters();
  }

  /** The traces that are held now as a document, piece by piece. */
  async *export(options: TraceFilter & TraceExport = {}): AsyncGenerator<Uint8Array> {
    await this.flush();
    yield* exportTraces(this.#reader.search(options), { fontFile: this.#fontFile, ...options });
  }
}
