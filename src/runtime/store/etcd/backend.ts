import type { IRequestOp } from 'etcd3';
import { decode, encode } from '../../codec/codec.js';
import { VaktError } from '../../errors.js';
import type { Backend, Changes } from '../backend.js';
import { checkFormat, FORMAT_MARKER } from '../format.js';
import type { Term } from './term.js';

// etcd takes 128 operations and 1.5 MB in a transaction, some of which the term uses itself.
const MAX_OPERATIONS = 125;
const MAX_BYTES = 1_000_000;

const ROWS = 'rows/';
/** Holds a write that is too large for one transaction, until its rows are in place. */
const STAGED = 'staged/';
/** Says that all of the staged write is there. Putting it is what makes that write durable. */
const COMMITTED = `${STAGED}~`;

type Row = [key: string, bytes: Uint8Array | undefined];

/** Splits rows into groups that each fit in a transaction. */
function slices(rows: Iterable<Row>): Row[][] {
  const groups: Row[][] = [];
  let bytes = Infinity;
  for (const row of rows) {
    const size = 3 * row[0].length + (row[1]?.length ?? 0) + 256;
    if (size > MAX_BYTES)
      throw new VaktError('too_large', `A row in a cluster is at most ${MAX_BYTES} bytes.`);
    if (bytes + size > MAX_BYTES || groups.at(-1)?.length === MAX_OPERATIONS) {
      groups.push([]);
      bytes = 0;
    }
    groups.at(-1)?.push(row);
    bytes += size;
  }
  return groups;
}

/** The rows of a cluster: one etcd key each, written under the fence of a term. */
export class EtcdBackend implements Backend {
  readonly #term: Term;

  constructor(term: Term) {
    this.#term = term;
  }

  async *load(): AsyncIterable<[string, Uint8Array]> {
    const { etcd, signal } = this.#term;
    await this.#checkFormat();
    await this.#finishStaged();
    yield* etcd.list(ROWS, signal);
  }

  async write(changes: Changes): Promise<void> {
    const groups = slices(changes);
    if (groups.length === 1) return this.#term.write(this.#operations(groups[0] as Row[]));
    const whole = encode([...changes]);
    for (let at = 0; at < whole.length; at += MAX_BYTES) {
      const part = this.#put(
        STAGED + String(at).padStart(12, '0'),
        whole.subarray(at, at + MAX_BYTES),
      );
      await this.#term.write(
        at + MAX_BYTES < whole.length ? [part] : [part, this.#put(COMMITTED, Buffer.of())],
      );
    }
    await this.#apply(groups);
  }

  async close(): Promise<void> {}

  /** Puts staged rows in place. Doing so again, after a failover, does no harm. */
  async #apply(groups: Row[][]): Promise<void> {
    const operations = groups.map((group) => this.#operations(group));
    const unstage = { request_delete_range: this.#term.etcd.folder(STAGED) };
    operations.push([...(operations.pop() ?? []), unstage]);
    for (const group of operations) await this.#term.write(group);
  }

  async #finishStaged(): Promise<void> {
    const { etcd, signal } = this.#term;
    const parts = new Map<string, Buffer>();
    for await (const [name, bytes] of etcd.list(STAGED, signal)) parts.set(STAGED + name, bytes);
    if (parts.size === 0) return;
    await this.#apply(
      parts.has(COMMITTED) ? slices(decode(Buffer.concat([...parts.values()])) as Row[]) : [],
    );
  }

  async #checkFormat(): Promise<void> {
    const { etcd, signal } = this.#term;
    const [marker] = await etcd.read(['format'], signal);
    if (!marker) return this.#term.write([this.#put('format', Buffer.from(FORMAT_MARKER))]);
    checkFormat(`${etcd.settings.prefix} in etcd`, marker.value.toString());
  }

  #operations(rows: Row[]): IRequestOp[] {
    return rows.map(([key, bytes]) =>
      bytes
        ? this.#put(ROWS + key, bytes)
        : { request_delete_range: { key: this.#term.etcd.key(ROWS + key) } },
    );
  }

  #put(name: string, bytes: Uint8Array): IRequestOp {
    return { request_put: { key: this.#term.etcd.key(name), value: bytes as Buffer } };
  }
}
