import type { Timer } from '../clock.js';
import type { Envelope } from './mailbox.js';
import type { Message } from './messages.js';

/** What a selective receive asks of a message. */
export type Matcher = (message: Message) => boolean;

/** A `receive` that waits. */
export interface Waiter {
  readonly accepts: (item: Envelope) => boolean;
  readonly resolve: (message: Message | undefined) => void;
  timer: Timer | undefined;
  expired: boolean;
}

function isPlain({ kind }: Envelope): boolean {
  return kind === 'info' || kind === 'signal';
}

/** Selects the plain messages that match. Calls and casts are left for a server's handlers. */
export function accepting(matches: Matcher | undefined): Waiter['accepts'] {
  return matches ? (item) => isPlain(item) && matches(item.message as Message) : isPlain;
}
