import type { AlarmRow, Availability } from '../wire.js';
import { type Api, isApiError } from './api.js';
import { readEvents, type ServerEvent } from './sse.js';

const RETRY_DELAY = 1000;
/** Three missed heartbeats: the line is dead, though nothing has said so. */
const SILENCE = 15_000;
/** The least time between two redraws, so that a storm leaves the page usable. */
const CHANGE_INTERVAL = 150;

/** How the browser stands with the node. `unavailable`: the node cannot reach eva_server. */
export type Link = 'connecting' | 'live' | 'unavailable' | 'disconnected' | 'locked';

/** The active alarms, kept up to date for all pages. It sends `change` events. */
export class AlarmFeed extends EventTarget {
  link: Link = 'connecting';
  /** When the node was last heard from. */
  heardAt: number | undefined;
  /** By index. */
  alarms = new Map<number, AlarmRow>();
  readonly #api: Api;
  /** A snapshot on its way. What is shown stays until it is whole. */
  #incoming: Map<number, AlarmRow> | undefined;
  #isAvailable = true;
  #lastId = '';
  #isChangeDue = false;

  constructor(api: Api) {
    super();
    this.#api = api;
  }

  /** Follows the node for as long as the page is open. */
  async run(): Promise<never> {
    for (;;) {
      const failure = await this.#listen().catch((error: unknown) => error);
      this.link = isApiError(failure, 'unauthorized') ? 'locked' : 'disconnected';
      this.#announce();
      await new Promise((resolve) => setTimeout(resolve, RETRY_DELAY));
    }
  }

  async #listen(): Promise<void> {
    const line = new AbortController();
    const watch = (): number => setTimeout(() => line.abort(), SILENCE);
    let watchdog = watch();
    try {
      const headers = { 'last-event-id': this.#lastId };
      const response = await this.#api.fetch('/api/events', { headers, signal: line.signal });
      await this.#api.loadSession();
      for await (const events of readEvents(response)) {
        clearTimeout(watchdog);
        watchdog = watch();
        for (const event of events) this.#apply(event);
        this.heardAt = Date.now();
        if (this.#lastId !== '') this.link = this.#isAvailable ? 'live' : 'unavailable';
        this.#announce();
      }
    } finally {
      clearTimeout(watchdog);
      line.abort();
    }
  }

  #apply({ id, event, data = '{}' }: ServerEvent): void {
    this.#lastId = id ?? this.#lastId;
    const value: AlarmRow & Availability = JSON.parse(data);
    if (event === 'reset') this.#incoming = new Map();
    else if (event === 'alarm') (this.#incoming ?? this.alarms).set(value.index, value);
    else if (event === 'clear') this.alarms.delete(value.index);
    else if (event === 'synced' || event === 'availability') {
      this.alarms = this.#incoming ?? this.alarms;
      this.#incoming = undefined;
      this.#isAvailable = value.available;
    }
  }

  #announce(): void {
    if (this.#isChangeDue) return;
    this.#isChangeDue = true;
    setTimeout(() => {
      this.#isChangeDue = false;
      this.dispatchEvent(new Event('change'));
    }, CHANGE_INTERVAL);
  }
}
