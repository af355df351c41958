import {
  type Behaviour,
  genServer,
  messageOf,
  type Node,
  type Store,
  supervisor,
  type Transaction,
  VaktError,
} from '../../runtime/index.js';
import type { Eva } from '../eva/index.js';
import type { Agent } from '../snmp/index.js';
import type { DismanSettings } from './config.js';
import type { EventContext } from './event/context.js';
import { eventCells, objectCells, triggerCells } from './event/from-config.js';
import { Resources } from './event/resources.js';
import { eventSupervisor } from './event/supervisor.js';
import { eventTables } from './event/tables.js';
import type { M2mContext } from './m2m/alarm-watch.js';
import { alarmCells, m2mEventCells, notifyCells } from './m2m/config.js';
import { contextsOf } from './m2m/contexts.js';
import { Informer } from './m2m/informer.js';
import { m2mSupervisor } from './m2m/supervisor.js';
import { M2mTables } from './m2m/tables.js';
import type { Definitions, RowContext } from './rows/definitions.js';
import { serveDefinitions } from './rows/serve.js';
import { Sampler } from './sampling/sampler.js';

const MODULES = ['DISMAN-EVENT-MIB', 'VAKT-DISMAN-MIB', 'SNMPv2-M2M-MIB'];

/** What distributed monitoring runs on. */
export interface DismanOptions {
  readonly node: Node;
  readonly store: Store;
  readonly agent: Agent;
  readonly eva: Eva;
}

/** Both MIBs, put together around one sampler. */
export class Assembly {
  readonly event: EventContext;
  readonly m2m: M2mContext;
  readonly #settings: DismanSettings;
  readonly #rows: RowContext;

  constructor({ node, store, agent, eva }: DismanOptions, settings: DismanSettings) {
    for (const module of MODULES) agent.mibs.load(module);
    const rows = { agent, store, now: () => node.clock.now() };
    const sampler = new Sampler(agent, node.clock);
    const resources = new Resources(store, settings);
    const contexts = contextsOf(agent, settings.m2m.contexts);
    const tables = new M2mTables(rows, contexts);
    const informer = new Informer(agent, tables, contexts, settings.m2m);
    this.event = { node, agent, eva, sampler, resources, ...eventTables(rows, resources) };
    this.m2m = { agent, store, sampler, tables, contexts, informer };
    this.#settings = settings;
    this.#rows = rows;
  }

  /** The tables whose rows have a status. */
  get tables(): Definitions[] {
    const { triggers, objects, events } = this.event;
    const m2m = this.m2m.tables;
    return [triggers, objects, events, m2m.alarms, m2m.events, m2m.notifies] as Definitions[];
  }

  /** Stores the rows of the configuration, and removes those that it no longer has. */
  async configure(): Promise<void> {
    await this.#rows.store.transaction((writes) => {
      try {
        this.#configure(writes);
      } catch (cause) {
        throw new VaktError('bad_config', `disman: ${messageOf(cause)}`, { cause });
      }
    });
  }

  /** Has the agent serve both MIBs. */
  serve(): void {
    const { agent, resources } = this.event;
    const { tables, informer } = this.m2m;
    const { minInterval, maxRetransmissions } = this.#settings.m2m;
    for (const module of MODULES) agent.loadMib(module);
    serveDefinitions(this.#rows, this.tables);
    resources.serve(agent);
    agent.instrumentScalar('snmpAlarmNextIndex', { get: () => tables.nextAlarmIndex });
    agent.instrumentScalar('snmpEventNextIndex', { get: () => tables.nextEventIndex });
    agent.instrumentScalar('snmpEventNotifyMinInterval', { get: () => minInterval });
    agent.instrumentScalar('snmpEventNotifyMaxRetransmissions', { get: () => maxRetransmissions });
    agent.onNotification(informer.gate());
  }

  /** The processes. The first one owns the sessions, and so outlasts all that use them. */
  get supervisor(): Behaviour<void> {
    const { sampler, store } = this.m2m;
    const sessions = genServer({ init: (_, self) => self.own(sampler) });
    return supervisor({
      intensity: 5,
      children: [
        { id: 'sampler', start: sessions },
        { id: 'event_mib', start: eventSupervisor(this.event, store) },
        { id: 'm2m_mib', start: m2mSupervisor(this.m2m) },
      ],
    });
  }

  #configure(writes: Transaction): void {
    const { triggers, events, objects, m2m } = this.#settings;
    const { mibs } = this.#rows.agent;
    const { event } = this;
    const { tables } = this.m2m;
    event.triggers.configure(
      writes,
      triggers.map((one) => triggerCells(mibs, one)),
    );
    event.events.configure(
      writes,
      events.map((one) => eventCells(mibs, one)),
    );
    event.objects.configure(
      writes,
      objects.flatMap((one) => objectCells(mibs, one)),
    );
    tables.alarms.configure(
      writes,
      m2m.alarms.map((one) => alarmCells(mibs, one)),
    );
    tables.events.configure(
      writes,
      m2m.events.map((one) => m2mEventCells(mibs, one)),
    );
    tables.notifies.configure(
      writes,
      m2m.events.flatMap((one) => notifyCells(mibs, one)),
    );
  }
}
