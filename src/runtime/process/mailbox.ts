import type { Tagged } from './messages.js';

/**
 * How a message was sent. A `signal` is an EXIT or a DOWN, and `system` is a request to the
 * behaviour itself; a bounded mailbox drops neither.
 */
export type EnvelopeKind = 'info' | 'signal' | 'cast' | 'call' | 'system';

/** A message in a mailbox. */
export interface Envelope {
  readonly kind: EnvelopeKind;
  readonly message: Tagged;
  next: Envelope | undefined;
}

/** Wraps a message that needs no reply. */
export function envelope(kind: 'info' | 'signal' | 'cast', message: Tagged): Envelope {
  return { kind, message, next: undefined };
}

/** Messages in order of arrival, as a linked list: taking one from the middle moves nothing. */
export class Mailbox {
  size = 0;
  #first: Envelope | undefined;
  #last: Envelope | undefined;

  push(item: Envelope): void {
    if (this.#last === undefined) this.#first = item;
    else this.#last.next = item;
    this.#last = item;
    this.size++;
  }

  /** The message after `previous`, or the first one. */
  peek(previous?: Envelope): Envelope | undefined {
    return previous === undefined ? this.#first : previous.next;
  }

  /** Removes the message after `previous`, or the first one. */
  take(previous?: Envelope): Envelope | undefined {
    const item = this.peek(previous);
    if (item === undefined) return undefined;
    if (previous === undefined) this.#first = item.next;
    else previous.next = item.next;
    if (item === this.#last) this.#last = previous;
    item.next = undefined;
    this.size--;
    return item;
  }

  /** Removes the oldest message that matches. */
  takeFirst(matches: (item: Envelope) => boolean): Envelope | undefined {
    let previous: Envelope | undefined;
    for (let item = this.#first; item !== undefined; item = item.next) {
      if (matches(item)) return this.take(previous);
      previous = item;
    }
    return undefined;
  }
}
