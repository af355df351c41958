import { nanoid } from 'nanoid';
import { toJson } from '../http/json.js';

/** How much is kept for clients that come back: events, and characters in them. */
export const MAX_EVENTS = 10_000;
const MAX_SIZE = 16 * 1024 * 1024;

/** One server-sent event. JSON has no line breaks, so its data cannot forge another. */
export function frame(type: string, data: unknown, id?: string): string {
  return `${id === undefined ? '' : `id: ${id}\n`}event: ${type}\ndata: ${toJson(data)}\n\n`;
}

/** The latest events, numbered from 1. All clients read this one copy, each at its own pace. */
export class Journal {
  /** Tells this run's numbers from those of another run or node. */
  readonly #run = nanoid(8);
  readonly #frames = new Map<number, string>();
  #size = 0;
  #last = 0;

  /** The number of the newest event. */
  get last(): number {
    return this.#last;
  }

  append(type: string, data: unknown): void {
    const text = frame(type, data, this.idOf(this.#last + 1));
    this.#frames.set(++this.#last, text);
    this.#size += text.length;
    while (this.#frames.size > MAX_EVENTS || this.#size > MAX_SIZE) {
      const oldest = this.#last - this.#frames.size + 1;
      this.#size -= this.#frames.get(oldest)?.length ?? 0;
      this.#frames.delete(oldest);
    }
  }

  /** The event with a number, unless it is forgotten or yet to come. */
  at(number: number): string | undefined {
    return this.#frames.get(number);
  }

  idOf(number: number): string {
    return `${this.#run}.${number}`;
  }

  /** The number in an id, if all events after it are still here. */
  resumable(id: string): number | undefined {
    const number = Number(id.slice(this.#run.length + 1));
    const isOurs = id === this.idOf(number);
    return isOurs && (number === this.#last || this.#frames.has(number + 1)) ? number : undefined;
  }
}
