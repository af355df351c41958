import type { Timer } from '../clock.js';
import type { Envelope } from './mailbox.js';
import type { Message } from './messages.js';
import type { Process } from './process.js';

/** What a selective receive asks of a message. */
export type Matcher = (message: Message) => boolean;

function isPlain({ kind }: Envelope): boolean {
  return kind === 'info' || kind === 'signal';
}

function accepting(matches: Matcher): (item: Envelope) => boolean {
  return (item) => isPlain(item) && matches(item.message as Message);
}

/** A `receive` that waits. It takes plain messages, and leaves calls and casts for handlers. */
export class Waiter {
  readonly accepts: (item: Envelope) => boolean;
  readonly result: Promise<Message | undefined>;
  resolve!: (message: Message | undefined) => void;
  timer: Timer | undefined = undefined;
  expired = false;

  constructor(matches: Matcher | undefined) {
    this.accepts = matches ? accepting(matches) : isPlain;
    this.result = new Promise((resolve) => {
      this.resolve = resolve;
    });
  }

  /** Whether the receive is not selective. */
  get takesAny(): boolean {
    return this.accepts === isPlain;
  }

  /** Gives up after `timeout` milliseconds, though only when the mailbox has been searched. */
  expireAfter(timeout: number, process: Process): void {
    const { clock, scheduler } = process.kernel;
    const expire = (): void => {
      this.expired = true;
      scheduler.schedule(process);
    };
    if (timeout <= 0) expire();
    else this.timer = clock.after(timeout, expire);
  }
}
