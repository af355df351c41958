import { describe, type Logger } from '../../../runtime/index.js';
import { type Agent, clipText, type Oid, type Row } from '../../snmp/index.js';
import type { Alarm } from '../messages.js';
import { type AlarmMapping, type AlarmTranslation, asText, type EventMapping } from './mappings.js';

const NO_OID: Oid = [0, 0];

/** An alarm as cells of currentAlarmTable and vaktAlarmTable, and of its own notification. */
export interface Translated {
  readonly cells: Row;
  /** Undefined if the alarm goes out as the generic notification. */
  readonly own: Row | undefined;
}

/** Puts alarms in SNMP's terms, by the program's mappings or else in words. */
export class Translator {
  readonly events = new Map<string, EventMapping>();
  readonly alarms = new Map<string, AlarmMapping>();
  readonly #agent: Agent;
  readonly #logger: Logger;
  // A row keeps what it first showed, even when the thing at fault has since gone.
  #cache = new WeakMap<Alarm, Translated>();

  constructor(agent: Agent, logger: Logger) {
    this.#agent = agent;
    this.#logger = logger;
  }

  mappingOf(name: string): EventMapping | AlarmMapping | undefined {
    return this.alarms.get(name) ?? this.events.get(name);
  }

  /** Has alarms translated anew, after the mappings have changed. */
  forget(): void {
    this.#cache = new WeakMap();
  }

  translate(alarm: Alarm): Translated {
    const translated = this.#cache.get(alarm) ?? this.#translate(alarm);
    this.#cache.set(alarm, translated);
    return translated;
  }

  /** Logs that a program's mapping failed. The generic notification then takes its place. */
  complain(name: string, error: unknown): void {
    this.#logger.error(`The SNMP mapping of ${describe(name)} failed: ${describe(error)}`);
  }

  #translate(alarm: Alarm): Translated {
    const mapping = this.alarms.get(alarm.name);
    try {
      const translation = mapping?.map?.(alarm) ?? {};
      return { cells: this.#cells(alarm, translation), own: mapping && { ...translation.values } };
    } catch (error) {
      this.complain(alarm.name, error);
      return { cells: this.#cells(alarm, {}), own: undefined };
    }
  }

  #cells(alarm: Alarm, translation: AlarmTranslation): Row {
    const oid = (given: Oid | string | undefined): Oid =>
      given ? this.#agent.mibs.oidOf(given) : NO_OID;
    const [name, sender, cause] = [alarm.name, alarm.sender, alarm.cause].map(asText);
    const words = `${name}${sender && ` from ${sender}`}${cause && `: ${cause}`}`;
    return {
      currentAlarmFaultId: alarm.index,
      currentAlarmObject: oid(translation.object),
      currentAlarmCause: oid(translation.cause),
      currentAlarmSeverity: alarm.severity,
      currentAlarmTime: alarm.time,
      currentAlarmInformation: clipText(translation.information ?? words),
      currentAlarmExtra1: oid(translation.extra1),
      currentAlarmExtra2: oid(translation.extra2),
      vaktAlarmName: name,
      vaktAlarmSender: sender,
      vaktAlarmCause: cause,
    };
  }
}
