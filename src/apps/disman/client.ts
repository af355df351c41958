import { describe, parseConfig, type Transaction, VaktError } from '../../runtime/index.js';
import type { Mibs, Oid, Row } from '../snmp/index.js';
import { Assembly, type DismanOptions } from './assembly.js';
import { type DismanConfig, dismanSchema } from './config.js';
import {
  DEFAULT_OWNER,
  eventSchema,
  objectsSchema,
  type TriggerConfig,
  type TriggerEventConfig,
  type TriggerObjectsConfig,
  triggerSchema,
} from './event/config.js';
import { eventCells, objectCells, triggerCells } from './event/from-config.js';
import type { TriggerCounters } from './event/resources.js';
import { groupIndex } from './event/tables.js';
import {
  alarmCells,
  alarmSchema,
  LOCAL_CONTEXT,
  type M2mAlarmConfig,
  type M2mEventConfig,
  m2mEventCells,
  m2mEventSchema,
  notifyCells,
} from './m2m/config.js';

/** The tables that `getRows` lists. */
export type DismanTable =
  | 'mteTriggerTable'
  | 'mteEventTable'
  | 'mteObjectsTable'
  | 'snmpAlarmTable'
  | 'snmpEventTable'
  | 'snmpEventNotifyTable';

/**
 * Distributed monitoring: the Event MIB and the Manager-to-Manager MIB. Until `start`, it does
 * nothing and the rest fails with `not_started`. A row that the program sets has all rights, is
 * durable when the promise resolves, and replaces any with its name. A `delete…` resolves to
 * whether there was anything to delete.
 */
export class Disman {
  readonly #options: DismanOptions;
  readonly #mibs: Mibs;
  #assembly: Assembly | undefined;
  #isStarting = false;

  constructor(options: DismanOptions) {
    this.#options = options;
    this.#mibs = options.agent.mibs;
  }

  /** Serves both MIBs, and starts the stored and the configured rows. */
  async start(config: DismanConfig = {}): Promise<void> {
    if (this.#assembly || this.#isStarting) {
      throw new VaktError('already_started', 'Distributed monitoring is already on.');
    }
    const assembly = new Assembly(this.#options, parseConfig(dismanSchema, config));
    this.#isStarting = true;
    try {
      await assembly.configure();
      assembly.serve();
      const start = assembly.supervisor;
      await this.#options.node.startApplication({ id: 'disman', name: 'disman_sup', start });
      this.#assembly = assembly;
    } finally {
      this.#isStarting = false;
    }
  }

  setTrigger(trigger: TriggerConfig): Promise<void> {
    return this.#write(({ event }, writes) =>
      event.triggers.define(writes, triggerCells(this.#mibs, parseConfig(triggerSchema, trigger))),
    );
  }

  /** Also clears the alarms that it has raised. */
  deleteTrigger(name: string, owner: string = DEFAULT_OWNER): Promise<boolean> {
    return this.#write(({ event: { triggers } }, writes) =>
      triggers.remove(writes, { mteOwner: owner, mteTriggerName: name }),
    );
  }

  setEvent(event: TriggerEventConfig): Promise<void> {
    return this.#write(({ event: { events } }, writes) =>
      events.define(writes, eventCells(this.#mibs, parseConfig(eventSchema, event))),
    );
  }

  deleteEvent(name: string, owner: string = DEFAULT_OWNER): Promise<boolean> {
    return this.#write(({ event: { events } }, writes) =>
      events.remove(writes, { mteOwner: owner, mteEventName: name }),
    );
  }

  setObjects(group: TriggerObjectsConfig): Promise<void> {
    return this.#write(({ event: { objects } }, writes) => {
      const settings = parseConfig(objectsSchema, group);
      objects.removeUnder(writes, groupIndex(objects, settings.owner, settings.name));
      for (const cells of objectCells(this.#mibs, settings)) objects.define(writes, cells);
    });
  }

  deleteObjects(name: string, owner: string = DEFAULT_OWNER): Promise<boolean> {
    return this.#write(({ event: { objects } }, writes) =>
      objects.removeUnder(writes, groupIndex(objects, owner, name)),
    );
  }

  setM2mAlarm(alarm: M2mAlarmConfig): Promise<void> {
    return this.#write(({ m2m: { tables } }, writes) =>
      tables.alarms.define(writes, alarmCells(this.#mibs, parseConfig(alarmSchema, alarm))),
    );
  }

  deleteM2mAlarm(index: number, context: string | Oid = LOCAL_CONTEXT): Promise<boolean> {
    return this.#write(({ m2m: { tables } }, writes) => {
      const key = { contextIdentity: this.#mibs.oidOf(context), snmpAlarmIndex: index };
      return tables.alarms.remove(writes, key);
    });
  }

  /** Its `notify` rows replace those that the event had. */
  setM2mEvent(event: M2mEventConfig): Promise<void> {
    return this.#write(({ m2m: { tables } }, writes) => {
      const settings = parseConfig(m2mEventSchema, event);
      tables.events.define(writes, m2mEventCells(this.#mibs, settings));
      tables.notifies.removeUnder(writes, [settings.index]);
      for (const cells of notifyCells(this.#mibs, settings)) tables.notifies.define(writes, cells);
    });
  }

  deleteM2mEvent(index: number): Promise<boolean> {
    return this.#write(({ m2m: { tables } }, writes) =>
      tables.events.remove(writes, { snmpEventIndex: index }),
    );
  }

  /** The rows of a table, whoever made them, by column name and with their companions' columns. */
  getRows(table: DismanTable): Row[] {
    const rows = this.#running.tables.find(({ rules }) => rules.table === table);
    if (rows) return rows.table.values().map((definition) => rows.shown(definition));
    throw new VaktError('no_such_object', `${describe(table)} is no table with rows of its own.`);
  }

  /** What the triggers follow, and how often they have failed. */
  getCounters(): TriggerCounters {
    return { ...this.#running.event.resources.counters };
  }

  get #running(): Assembly {
    if (this.#assembly) return this.#assembly;
    const text = 'Distributed monitoring is off. Configure `disman`, or call start().';
    throw new VaktError('not_started', text);
  }

  #write<T>(change: (assembly: Assembly, writes: Transaction) => T): Promise<T> {
    return this.#options.store.transaction((writes) => change(this.#running, writes));
  }
}
