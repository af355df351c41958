import {
  type Behaviour,
  type ChildSpec,
  copyData,
  type Endpoint,
  handlerGuard,
  type Node,
  parseConfig,
  supervisor,
  VaktError,
} from '../../runtime/index.js';
import { ALARM_HANDLER } from '../sasl/index.js';
import { Bus } from './bus/bus.js';
import { eventOf, type StatusEvent } from './bus/messages.js';
import { shielded } from './callback.js';
import { type StatusConfig, type StatusSettings, statusSchema } from './config.js';
import { checkId, matches, type StatusPattern } from './id.js';
import { Collector } from './insight/collector.js';
import { Insight } from './insight/insight.js';
import { checkChoice, STATUS_LEVELS, type StatusLevel } from './priority.js';
import { relayServer } from './relay/server.js';
import { alarmEvents } from './source/alarms.js';
import { type StatusApplication, StatusEmitter } from './source/emitter.js';
import { sourceServer } from './source/server.js';
import { Source, STATUS_SOURCE } from './source/source.js';

interface Parts {
  readonly settings: StatusSettings;
  readonly bus: Bus;
  readonly source: Source | undefined;
  readonly collector: Collector | undefined;
}

function assemble(node: Node, config: StatusConfig): Parts {
  const settings = parseConfig(statusSchema, config);
  const bus = new Bus(node, settings);
  return {
    settings,
    bus,
    source: settings.source ? new Source(node, bus, settings) : undefined,
    collector: settings.collect ? new Collector(bus, node.clock) : undefined,
  };
}

function supervise({ settings, bus, source, collector }: Parts): Behaviour<void> {
  const children: ChildSpec[] = [{ id: 'status_bus', name: 'status_bus', start: bus.server() }];
  if (collector) {
    children.push({ id: 'status_collector', name: 'status_collector', start: collector.server() });
  }
  for (const [at, relay] of settings.relays.entries()) {
    children.push({ id: `relay_${at + 1}`, start: relayServer(bus, relay) });
  }
  if (source) {
    const start = sourceServer(source, settings);
    children.push({ id: STATUS_SOURCE.name, name: STATUS_SOURCE, start });
  }
  if (source && settings.alarms) {
    children.push({ id: 'alarms', start: handlerGuard(ALARM_HANDLER.name, alarmEvents(source)) });
  }
  return supervisor({ intensity: 10, period: 1000, children });
}

/**
 * System Status on one node. It is itself the emitter of the application `main`. Without a
 * configuration it opens nothing, and its events go nowhere.
 */
export class SystemStatus extends StatusEmitter {
  /** Its processes. With `alarms` on, they are to be started after SASL. */
  readonly supervisor: Behaviour<void> | undefined;
  readonly insight: Insight;
  readonly #node: Node;
  readonly #parts: Parts | undefined;

  constructor(node: Node, config?: StatusConfig) {
    const parts = config && assemble(node, config);
    super(parts?.source, 'main');
    this.#node = node;
    this.#parts = parts;
    this.supervisor = parts && supervise(parts);
    const hasKey = parts?.settings.key !== undefined;
    const collected = parts?.collector && { bus: parts.bus, collector: parts.collector, hasKey };
    this.insight = new Insight(node, collected);
  }

  /** Where this node takes unicast, once it does. */
  get endpoint(): Endpoint | undefined {
    return this.#parts?.bus.endpoint;
  }

  /** The least grave priority that this node sends. */
  get level(): StatusLevel {
    return this.#parts?.source?.level ?? 'off';
  }

  /** Changes this node's level. At `off` it sends nothing at all. */
  setLevel(level: StatusLevel): void {
    checkChoice('A level', level, STATUS_LEVELS);
    const source = this.#parts?.source;
    if (!source) throw notStarted('is no source of');
    source.setLevel(level);
  }

  /** The emitter of an application, whose ids and templates are apart from those of others. */
  application(name: string, about?: StatusApplication): StatusEmitter {
    return new StatusEmitter(this.#parts?.source, name, about);
  }

  /**
   * Hears every event on the bus whose id fits the pattern, refreshes and this node's own too.
   * Returns the function that unsubscribes.
   */
  subscribe(pattern: StatusPattern, listener: (event: StatusEvent) => unknown): () => void {
    const wanted = copyData(checkId(pattern));
    const tell = shielded(this.#node, listener);
    if (!this.#parts) throw notStarted('is not on the bus of');
    return this.#parts.bus.on('event', (message) => {
      if (matches(wanted, message.body.id)) tell(eventOf(message));
    });
  }
}

function notStarted(lack: string): VaktError {
  const advice = 'Put `status: true` in its configuration.';
  return new VaktError('not_started', `This node ${lack} System Status. ${advice}`);
}
