import type { ICompare, IRequestOp } from 'etcd3';
import type { Clock, Timer } from '../../clock.js';
import { VaktError } from '../../errors.js';
import type { Etcd } from './etcd.js';

/** Holds the active node's name, under its lease. */
export const LEADER = 'leader';
/** Holds the name of a node that has asked to take over. Only that node may be elected. */
export const SUCCESSOR = 'successor';
/** Counts the writes of the present term. */
const SEQUENCE = 'sequence';

/** How often the lease is renewed. */
const RENEWAL = 400;
/** How long before its lease could end a node gives up, to allow for clocks that run unevenly. */
const MARGIN = 250;
/** How long a write is tried. A node that can renew its lease but not write must not keep it. */
const WRITE_TIMEOUT = 20_000;

function absent(key: Buffer): ICompare {
  return { key, target: 'Create', result: 'Equal', create_revision: 0 };
}

function holds(key: Buffer, text: string): ICompare {
  return { key, target: 'Value', result: 'Equal', value: Buffer.from(text) };
}

/** One spell as the active node. It is the only way to write, and it ends for good. */
export class Term {
  /** The revision at which it began, which is higher than that of every earlier term. */
  readonly revision: string;
  /** Aborts, with the cause, when the node may no longer act as the active one. */
  readonly signal: AbortSignal;
  readonly etcd: Etcd;
  readonly #clock: Clock;
  readonly #lease: string;
  readonly #abort = new AbortController();
  #deadline: Timer | undefined;
  #nextRenewal: Timer | undefined;
  #sequence = 0;

  private constructor(
    etcd: Etcd,
    clock: Clock,
    lease: string,
    revision: string,
    grantedAt: number,
  ) {
    this.etcd = etcd;
    this.revision = revision;
    this.signal = this.#abort.signal;
    this.#clock = clock;
    this.#lease = lease;
    this.#renewed(grantedAt);
  }

  /** Tries once to make `name` the active node. `invited` says that it is the named successor. */
  static async campaign(
    etcd: Etcd,
    clock: Clock,
    name: string,
    invited: boolean,
    signal: AbortSignal,
  ): Promise<Term | undefined> {
    const grantedAt = clock.monotonic();
    const lease = await etcd.grant(etcd.settings.lease, signal);
    const [leader, successor] = [etcd.key(LEADER), etcd.key(SUCCESSOR)];
    const look = { request_range: { key: leader } };
    const { responses } = await etcd.txn(
      {
        compare: [absent(leader), invited ? holds(successor, name) : absent(successor)],
        success: [
          { request_put: { key: leader, value: Buffer.from(name), lease } },
          { request_put: { key: etcd.key(SEQUENCE), value: Buffer.from('0') } },
          { request_delete_range: { key: successor } },
          look,
        ],
        failure: [look],
      },
      signal,
    );
    // The lease tells who won, also when an attempt that seemed to fail had in fact landed.
    const holder = responses.at(-1)?.response_range.kvs[0];
    if (holder?.lease === lease)
      return new Term(etcd, clock, lease, holder.create_revision, grantedAt);
    await etcd.revoke(lease);
    return undefined;
  }

  /**
   * Applies operations if this term still holds, and exactly once: an attempt that timed out can
   * neither land twice nor land after a later write. Any failure ends the term.
   */
  async write(operations: IRequestOp[]): Promise<void> {
    const { etcd, revision } = this;
    const [leader, sequence] = [etcd.key(LEADER), etcd.key(SEQUENCE)];
    const next = String(this.#sequence + 1);
    const deadline = this.#clock.after(WRITE_TIMEOUT, () =>
      this.#end(new VaktError('not_active', `etcd took no write for ${WRITE_TIMEOUT} ms.`)),
    );
    try {
      this.signal.throwIfAborted();
      const { succeeded, responses } = await etcd.txn(
        {
          compare: [
            { key: leader, target: 'Create', result: 'Equal', create_revision: revision },
            holds(sequence, String(this.#sequence)),
          ],
          success: [...operations, { request_put: { key: sequence, value: Buffer.from(next) } }],
          failure: [{ request_range: { key: leader } }, { request_range: { key: sequence } }],
        },
        this.signal,
      );
      const [holder, count] = succeeded
        ? []
        : responses.map(({ response_range }) => response_range.kvs[0]);
      const hadLanded = holder?.create_revision === revision && count?.value.toString() === next;
      if (!succeeded && !hadLanded)
        throw new VaktError('not_active', 'This node is no longer the active one.');
      this.#sequence++;
    } catch (error) {
      this.#end(error);
      throw error;
    } finally {
      deadline.cancel();
    }
  }

  /** Ends the term, and frees the place at once. */
  resign(): Promise<void> {
    this.#end(new VaktError('not_active', 'This node has stepped down.'));
    return this.etcd.revoke(this.#lease);
  }

  #end(reason: unknown): void {
    this.#deadline?.cancel();
    this.#nextRenewal?.cancel();
    this.#abort.abort(reason);
  }

  // etcd counts the lease from a moment after `sentAt`, so this deadline always comes first.
  #renewed(sentAt: number): void {
    if (this.signal.aborted) return;
    const clock = this.#clock;
    const lose = (why: string): void => this.#end(new VaktError('not_active', why));
    this.#deadline?.cancel();
    const left = sentAt + this.etcd.settings.lease - MARGIN - clock.monotonic();
    this.#deadline = clock.after(left, () => lose('Its lease in etcd was not renewed in time.'));
    this.#nextRenewal = clock.after(RENEWAL, () => {
      this.etcd.renew(this.#lease, this.signal).then(
        (renewedAt) =>
          renewedAt === undefined ? lose('Its lease in etcd has ended.') : this.#renewed(renewedAt),
        (error) => this.#end(error),
      );
    });
  }
}
