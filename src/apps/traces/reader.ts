import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { hasCode, type Messenger } from '../../runtime/index.js';
import { LONGEST_WAIT } from './aggregation.js';
import { checkLimit, detached, matcher, type TraceFilter } from './filter.js';
import {
  type Cursor,
  type Extent,
  type Page,
  type PageRequest,
  TRACE_AGGREGATOR,
} from './messages.js';
import { type NumberedTrace, tracesOf } from './pages.js';
import { type TraceCounts, TraceTally } from './tally.js';

/** The pause between a listener's tries, and the errors that it waits out. */
const RETRY = 200;
const PASSING = ['noproc', 'noconnection', 'timeout', 'shutdown', 'killed', 'other_origin'];

/** A filter, and how a listener ends. */
export interface TraceListening extends TraceFilter {
  /** Ends the listener, as leaving its loop or stopping its node does. */
  readonly signal?: AbortSignal;
  /** Is told when a wrap has dropped traces before it read them. By default the logger is. */
  readonly onMissed?: (count: number) => void;
}

/** A filter, and how many of the newest matches are wanted. */
export interface TraceQuery extends TraceFilter {
  /** 100 by default. */
  readonly limit?: number;
  /** Only those with this `number` or a higher one. */
  readonly since?: number;
}

/** Reads the aggregator's files from any node, a page at a time. */
export class Reader {
  readonly #via: Messenger;
  #isStopped = false;
  /** What has been counted so far, by file, so that a wrap takes its counts along. */
  #counted: { origin: string; cursor: Cursor; files: Map<number, TraceTally> } | undefined;
  #counting: Promise<unknown> = Promise.resolve();

  constructor(via: Messenger) {
    this.#via = via;
    void via.node.stopped.then(() => (this.#isStopped = true));
  }

  extent(signal?: AbortSignal): Promise<Extent> {
    return this.#via.call(TRACE_AGGREGATOR, { type: 'extent' }, { signal });
  }

  /** What is held now, oldest first. */
  async *search(filter: TraceFilter): AsyncGenerator<NumberedTrace[]> {
    const matches = matcher(filter);
    const { origin, start, end } = await this.extent();
    for await (const page of this.#pages(origin, { cursor: start, until: end })) {
      yield tracesOf(page).filter(matches);
    }
  }

  async latest(query: TraceQuery, { origin, end }: Extent): Promise<NumberedTrace[]> {
    const { limit = 100, since = 0 } = query;
    const matches = matcher(query);
    let wanted = checkLimit(limit);
    const found: NumberedTrace[][] = [];
    if (wanted === 0 || since >= end.count) return [];
    for await (const page of this.#pages(origin, { cursor: end, backward: true })) {
      const traces = tracesOf(page).filter((trace) => trace.number >= since && matches(trace));
      found.push(detached(traces.slice(-wanted)));
      wanted -= traces.length;
      if (wanted <= 0 || page.first <= since) break;
    }
    return found.reverse().flat();
  }

  /**
   * Past and live traces come from the same files through one cursor, so there is no moment of
   * change at which one could be lost or doubled, and a slow listener costs the aggregator nothing.
   */
  async *listen(options: TraceListening): AsyncGenerator<NumberedTrace> {
    const { node } = this.#via;
    const warn = (count: number): void =>
      node.logger.warn(`A trace listener fell behind a wrap, and missed ${count} traces.`);
    const { signal, onMissed = warn } = options;
    const matches = matcher(options);
    const cursors = new Map<string, Cursor>();
    while (!signal?.aborted && !this.#isStopped) {
      try {
        const { origin, start, end } = await this.extent(signal);
        const known = cursors.get(origin);
        const cursor = known && known.count <= end.count ? known : start;
        for await (const page of this.#pages(origin, { cursor }, true)) {
          cursors.set(origin, page.cursor);
          if (page.missed > 0) onMissed(page.missed);
          for (const trace of tracesOf(page).filter(matches)) {
            if (signal?.aborted) return;
            yield trace;
          }
        }
        const wait = { type: 'wait', count: end.count } as const;
        await node.call(TRACE_AGGREGATOR, wait, { signal, timeout: 2 * LONGEST_WAIT });
      } catch (error) {
        if (signal?.aborted) return;
        if (!hasCode(error, ...PASSING)) throw error;
        await new Promise<void>((resume) => node.clock.after(RETRY, resume));
      }
    }
  }

  /** Only what has come since the last call is read. */
  emitters(): Promise<TraceCounts[]> {
    const counted = this.#counting.then(() => this.#count());
    this.#counting = counted.catch(() => {});
    return counted;
  }

  async #count(): Promise<TraceCounts[]> {
    const { origin, start, end } = await this.extent();
    if (this.#counted?.origin !== origin || this.#counted.cursor.count > end.count) {
      this.#counted = { origin, cursor: start, files: new Map() };
    }
    const counted = this.#counted;
    for await (const page of this.#pages(origin, { cursor: counted.cursor, until: end })) {
      const tally = counted.files.get(page.cursor.file) ?? new TraceTally();
      tally.add(tracesOf(page));
      counted.files.set(page.cursor.file, tally);
      counted.cursor = page.cursor;
    }
    const total = new TraceTally();
    for (const [file, tally] of counted.files) {
      if (file < start.file) counted.files.delete(file);
      else total.merge(tally);
    }
    return total.emitters;
  }

  /** Pages that cross the network are always compressed. */
  async *#pages(origin: string, from: PageRequest, compress = false): AsyncGenerator<Page> {
    const { node } = this.#via;
    const gzip = compress || !node.isAlive(TRACE_AGGREGATOR);
    for (let { cursor } = from, eof = false; !eof; ) {
      const request = { ...from, type: 'read', cursor, origin, gzip } as const;
      const page = await this.#via.call(TRACE_AGGREGATOR, request, { timeout: 30_000 });
      yield gzip ? { ...page, bytes: await promisify(gunzip)(page.bytes) } : page;
      ({ cursor, eof } = page);
    }
  }
}
