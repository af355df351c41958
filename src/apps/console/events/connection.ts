import type { ServerResponse } from 'node:http';
import type { Clock } from '../../../runtime/index.js';

/** How long a client may take to make room for more before it is dropped. */
export const STALL_TIMEOUT = 10_000;
const BATCH_SIZE = 64 * 1024;

/** One client of the event stream. At most one batch ever waits for it in memory. */
export class Connection {
  readonly #response: ServerResponse;
  readonly #clock: Clock;
  #wake: (() => void) | undefined;

  constructor(response: ServerResponse, clock: Clock) {
    this.#response = response;
    this.#clock = clock;
    response.on('close', () => this.wake());
  }

  get isOpen(): boolean {
    return !this.#response.destroyed;
  }

  /** Sends frames, taking each from `frames` only when there is room for it. */
  async send(frames: Iterable<string>): Promise<void> {
    let batch = '';
    for (const text of frames) {
      batch += text;
      if (batch.length < BATCH_SIZE) continue;
      await this.#write(batch);
      if (!this.isOpen) return;
      batch = '';
    }
    if (batch !== '') await this.#write(batch);
  }

  /** Resolves to true at `wake`, or to false after `timeout`. */
  idle(timeout: number): Promise<boolean> {
    return new Promise((resolve) => {
      const timer = this.#clock.after(timeout, () => resolve(false));
      this.#wake = () => {
        this.#wake = undefined;
        timer.cancel();
        // What else happens in this turn of the event loop goes in the same write.
        setImmediate(resolve, true);
      };
    });
  }

  wake(): void {
    this.#wake?.();
  }

  async #write(text: string): Promise<void> {
    const response = this.#response;
    if (!this.isOpen || response.write(text)) return;
    await new Promise<void>((resolve) => {
      const timer = this.#clock.after(STALL_TIMEOUT, () => response.destroy());
      const done = (): void => {
        timer.cancel();
        response.off('drain', done).off('close', done);
        resolve();
      };
      response.on('drain', done).on('close', done);
    });
  }
}
