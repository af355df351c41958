import { localName, type Messenger } from '../../runtime/index.js';
import { ALARM_HANDLER } from '../sasl/index.js';
import type { LogDefinition } from './config.js';
import {
  EVA_LOG,
  type EvaLogRequest,
  type EventLogFilter,
  type EventLogInfo,
  LOG_SERVER,
  type LogProtocol,
  logNode,
} from './messages.js';

type HandlerProtocol = NonNullable<typeof ALARM_HANDLER.protocol>;

/** The client of eva_log. An event goes to each log that is up and whose filter takes it. */
export class EvaLog {
  readonly #via: Messenger;

  constructor(via: Messenger) {
    this.#via = via;
  }

  /** Makes a disk log, and opens it as an event log. Repeating it only replaces the filter. */
  async create(
    name: string,
    filter: EventLogFilter,
    definition: Omit<LogDefinition, 'type'> = {},
  ): Promise<void> {
    const server = localName<LogProtocol>(LOG_SERVER.name, logNode(this.#via.node));
    const message = { type: 'create', name, definition: { ...definition, type: EVA_LOG } } as const;
    await this.#via.call(server, message, { timeout: 60_000 });
    await this.setFilter(name, filter);
  }

  /** Puts a running disk log under control as an event log. `wrapTime` is in seconds. */
  async open(name: string, filter: EventLogFilter, wrapTime?: number): Promise<void> {
    await this.#call({ type: 'open', name, filter, wrapTime });
  }

  /** Rejects with `no_such_log`. */
  async setFilter(name: string, filter: EventLogFilter): Promise<void> {
    await this.#call({ type: 'set_filter', name, filter });
  }

  async close(name: string): Promise<void> {
    await this.#call({ type: 'close', name });
  }

  getLogs(): Promise<EventLogInfo[]> {
    return this.#call({ type: 'get_logs' }) as Promise<EventLogInfo[]>;
  }

  #call(request: EvaLogRequest): Promise<unknown> {
    const manager = localName<HandlerProtocol>(ALARM_HANDLER.name, logNode(this.#via.node));
    return this.#via.call(manager, { type: 'call', handler: EVA_LOG, request });
  }
}
