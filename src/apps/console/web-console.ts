import { isIPv6 } from 'node:net';
import { nanoid } from 'nanoid';
import {
  type Behaviour,
  describe,
  type Endpoint,
  parseConfig,
  supervisor,
  VaktError,
} from '../../runtime/index.js';
import type { ConsoleClients } from './clients.js';
import { type HttpConfig, type HttpSettings, httpSchema } from './config.js';
import { EventStreams } from './events/streams.js';
import { health } from './health.js';
import { siteHandler } from './http/handler.js';
import { httpListener } from './http/listener.js';
import { Router } from './http/router.js';
import type { ConsolePage } from './page.js';
import { firstPages } from './pages/index.js';

/** The web console and the HTTP API. Without a configuration it serves nothing. */
export class WebConsole {
  /** The console's processes, to be started after SASL. */
  readonly supervisor: Behaviour<void> | undefined;
  readonly #settings: HttpSettings | undefined;
  readonly #pages: ConsolePage[] = [];
  readonly #router = new Router();
  #endpoint: Endpoint | undefined;

  constructor(clients: ConsoleClients, config?: HttpConfig) {
    if (config === undefined) return;
    const { token = nanoid(32), ...settings } = parseConfig(httpSchema, config);
    this.#settings = { ...settings, token };
    this.supervisor = this.#supervise(clients, this.#settings);
    for (const page of firstPages(clients)) this.addPage(page);
  }

  /** Where it listens, once it does. */
  get endpoint(): Endpoint | undefined {
    return this.#endpoint;
  }

  /** Its address for a client on this machine, as in `http://127.0.0.1:16180`. */
  get url(): string | undefined {
    if (!this.#endpoint) return undefined;
    const { address, port } = this.#endpoint;
    if (isIPv6(address)) return `http://[${address === '::' ? '::1' : address}]:${port}`;
    return `http://${address === '0.0.0.0' ? '127.0.0.1' : address}:${port}`;
  }

  /** What a change must carry: `http.token`, or the one made up at this start. */
  get token(): string | undefined {
    return this.#settings?.token;
  }

  /** Adds a page, last in the menu, and its routes. Does nothing if `http` is not configured. */
  addPage(page: ConsolePage): void {
    if (!this.#settings) return;
    if (typeof page?.id !== 'string' || !/^[a-z][a-z\d-]*$/.test(page.id) || !page.title) {
      const text = 'A page needs a title, and an id of small letters, digits and dashes';
      throw new VaktError('badarg', `${text}, not ${describe(page?.id)}.`);
    }
    if (this.#pages.some(({ id }) => id === page.id)) {
      throw new VaktError('already_exists', `The console has a page ${page.id} already.`);
    }
    this.#router.add(page.routes ?? {});
    this.#pages.push(page);
  }

  #supervise(clients: ConsoleClients, settings: HttpSettings): Behaviour<void> {
    const { node, eva } = clients;
    const streams = new EventStreams(node);
    const handler = siteHandler({
      node,
      rules: settings,
      pages: this.#pages,
      router: this.#router,
      streams,
      health: () => health(node, eva),
      metrics: async () => (await import('./metrics/scrape.js')).scrape(clients, streams.size),
    });
    const listener = httpListener(settings, handler, (endpoint) => {
      this.#endpoint = endpoint;
    });
    const children = [
      ...streams.mirror.children('console'),
      { id: 'console_http', name: 'console_http', start: listener },
    ];
    return supervisor({ intensity: 10, period: 1000, children });
  }
}
