import { VaktError } from '../errors.js';
import { Call } from './call.js';
import type { Envelope } from './mailbox.js';
import type { Process } from './process.js';

/** Bounds on a mailbox. Exit signals, DOWNs and sys requests pass whatever the bound. */
export interface MailboxOptions {
  /** The most messages that may wait. Unbounded by default. */
  readonly limit?: number;
  /**
   * What a message beyond the limit does: it is dropped (the default), it pushes out the oldest,
   * or it ends the process with `mailbox_full`. A dropped call rejects with `mailbox_full`.
   */
  readonly overflow?: 'drop_newest' | 'drop_oldest' | 'exit';
  /** The length that is reported as `mailbox_high`; half of it is normal again. */
  readonly highWater?: number;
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
  #waiting: (() => void)[] = [];

  constructor(process: Process, options: MailboxOptions) {
    this.#process = process;
    this.#limit = options.limit ?? Infinity;
    this.#overflow = options.overflow;
    this.#highWater = options.highWater ?? process.kernel.mailboxHighWater;
  }

  /** Whether `item` may be queued, making room for it if the policy says so. */
  admit(item: Envelope): boolean {
    const process = this.#process;
    const length = process.mailbox.size;
    if (length >= this.#highWater && !this.#high) this.#setHigh(true);
    if (length < this.#limit || !isDroppable(item)) return true;
    const oldest = this.#overflow === 'drop_oldest' ? process.evict(isDroppable) : undefined;
    this.#drop(oldest ?? item);
    if (this.#overflow === 'exit') process.crash('mailbox_full', item.message);
    return oldest !== undefined;
  }

  /** Notes that a message has left the mailbox. */
  taken(): void {
    if (this.#high && this.#process.mailbox.size <= this.#highWater / 2) this.#setHigh(false);
    if (this.#waiting.length > 0 && this.#hasRoom()) this.wakeSenders();
  }

  /** Runs `send` as soon as the mailbox has room for one more, or its process has ended. */
  whenRoom(send: () => void): void {
    if (this.#waiting.length === 0 && this.#hasRoom()) send();
    else this.#waiting.push(send);
  }

  wakeSenders(): void {
    while (this.#waiting.length > 0 && (this.#hasRoom() || !this.#process.alive)) {
      this.#waiting.shift()?.();
    }
  }

  #hasRoom(): boolean {
    const bound = this.#limit === Infinity ? this.#highWater : this.#limit;
    return this.#process.mailbox.size < bound;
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
    const { kernel, subject, label } = this.#process;
    this.dropped++;
    if (item instanceof Call) {
      const text = `The mailbox of ${label} is full at ${this.#limit} messages. Try again later.`;
      item.reject(new VaktError('mailbox_full', text));
    }
    if (kernel.inspected)
      kernel.emit({ type: 'message_dropped', ...subject, message: item.message });
  }
}
