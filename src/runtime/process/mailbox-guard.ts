import { VaktError } from '../errors.js';
import { Call } from './call.js';
import { badarg } from './checks.js';
import type { Envelope } from './mailbox.js';
import type { Process } from './process.js';
import { Queue } from './queue.js';

/** Bounds on a mailbox. EXITs, DOWNs, sys requests and its own `sendAfter`s always get in. */
export interface MailboxOptions {
  /** The most messages that may wait. Unbounded by default. */
  readonly limit?: number;
  /**
   * What a message beyond the limit does: it is dropped (the default), it pushes out the oldest,
   * or it ends the process with `mailbox_full`. A dropped call rejects with `mailbox_full`.
   */
  readonly overflow?: 'drop_newest' | 'drop_oldest' | 'exit';
  /**
   * Past this length it is reported as `mailbox_high`, until it is down to half. By default the
   * node's mark, or `limit` if that is lower.
   */
  readonly highWater?: number;
}

const OVERFLOWS = [undefined, 'drop_newest', 'drop_oldest', 'exit'];

/** Refuses bounds that no mailbox could keep. */
export function checkMailbox({ limit = 1, highWater = 1, overflow }: MailboxOptions): void {
  if (!(limit >= 1)) throw badarg('A mailbox limit is 1 or more', limit);
  if (!(highWater >= 1)) throw badarg('A high-water mark is 1 or more', highWater);
  if (!OVERFLOWS.includes(overflow)) {
    throw badarg('An overflow is drop_newest, drop_oldest or exit', overflow);
  }
}

function isDroppable({ kind }: Envelope): boolean {
  return kind !== 'signal' && kind !== 'system';
}

/** Keeps a mailbox within its bounds. A process gets one only when bounded or under pressure. */
export class MailboxGuard {
  /** How many messages the bound has cost. */
  dropped = 0;
  readonly #process: Process;
  readonly #limit: number;
  readonly #overflow: MailboxOptions['overflow'];
  readonly #highWater: number;
  #high = false;
  readonly #waiting = new Queue<() => void>();

  constructor(process: Process, options: MailboxOptions) {
    checkMailbox(options);
    this.#process = process;
    this.#limit = options.limit ?? Infinity;
    this.#overflow = options.overflow;
    this.#highWater = options.highWater ?? Math.min(this.#limit, process.kernel.mailboxHighWater);
  }

  /** How many more messages fit before senders wait. */
  get room(): number {
    const bound = this.#limit === Infinity ? this.#highWater : this.#limit;
    return bound - this.#process.mailbox.size;
  }

  /** Whether `item` may be queued, making room for it if the policy says so. */
  admit(item: Envelope): boolean {
    const process = this.#process;
    const length = process.mailbox.size;
    if (length >= this.#highWater && !this.#high) this.#setHigh(true);
    if (length < this.#limit || !isDroppable(item)) return true;
    const oldest =
      this.#overflow === 'drop_oldest' ? process.mailbox.takeFirst(isDroppable) : undefined;
    this.#drop(oldest ?? item);
    if (this.#overflow === 'exit') process.crash('mailbox_full', item.message);
    return oldest !== undefined;
  }

  /** Notes that a message has left the mailbox. */
  taken(): void {
    if (this.#high && this.#process.mailbox.size <= this.#highWater / 2) this.#setHigh(false);
    if (this.#waiting.length > 0 && this.room > 0) this.wakeSenders();
  }

  /** Runs `send` as soon as the mailbox has room for one more, or its process has ended. */
  whenRoom(send: () => void): void {
    if (this.#waiting.length === 0 && this.room > 0) send();
    else this.#waiting.push(send);
  }

  wakeSenders(): void {
    while (this.#waiting.length > 0 && (this.room > 0 || !this.#process.alive)) {
      this.#waiting.shift()?.();
    }
  }

  #setHigh(high: boolean): void {
    const { kernel, subject, mailbox } = this.#process;
    this.#high = high;
    kernel.emit({
      type: high ? 'mailbox_high' : 'mailbox_normal',
      ...subject,
      length: mailbox.size,
    });
  }

  #drop(item: Envelope): void {
    const { kernel, subject } = this.#process;
    this.dropped++;
    if (item instanceof Call) {
      const text = `The mailbox of ${subject.label} is full at ${this.#limit}. Try again later.`;
      item.reject(new VaktError('mailbox_full', text));
    }
    kernel.emit({ type: 'message_dropped', ...subject, message: item.message });
  }
}
