import { describe, type Store, type Table } from '../../../runtime/index.js';
import { clipText, type Oid, type Row, STANDARD_TRAP } from '../../snmp/index.js';
import type { Alarm, Event } from '../messages.js';

/** How an event or an alarm goes out. A manager's Set in eventTable takes precedence. */
interface Mapping {
  readonly name: string;
  /** The notification in a loaded MIB; by default the one called `name`. */
  readonly trap?: string;
  /** `snmpTrap` by default. */
  readonly treatment?: 'none' | 'snmpTrap';
  /** Selects the targets with this community or tag; by default those that have no tag. */
  readonly community?: string;
}

/** The notification of an event. */
export interface EventMapping extends Mapping {
  /** Gives the notification's objects, and the index columns of their rows, by name. */
  map?(event: Event): Row;
}

/** An alarm in SNMP's terms. An OID may be given as a name, such as `boardName.7`. */
export interface AlarmTranslation {
  /** The thing at fault, and the likely cause. */
  readonly object?: Oid | string;
  readonly cause?: Oid | string;
  readonly information?: string;
  readonly extra1?: Oid | string;
  readonly extra2?: Oid | string;
  /** The notification's objects after the three that every alarm has, as for an event. */
  readonly values?: Row;
}

/** The notification of an alarm, and its row in currentAlarmTable. */
export interface AlarmMapping extends Mapping {
  map?(alarm: Alarm): AlarmTranslation;
}

/** What a manager has set for an event. */
export interface EventOverrides {
  readonly sendsTrap?: boolean;
  readonly community?: string;
  readonly owner?: string;
}

/** The table of managers' settings, by event name. */
export function overridesTable(store: Store): Table<string, EventOverrides> {
  return store.table('eva.snmp');
}

/** The settings in force for an event. */
export function settingsOf(
  mapping: Mapping | undefined,
  overrides: EventOverrides | undefined,
): Required<EventOverrides> {
  return {
    sendsTrap: overrides?.sendsTrap ?? mapping?.treatment !== 'none',
    community: overrides?.community ?? mapping?.community ?? STANDARD_TRAP,
    owner: overrides?.owner ?? '',
  };
}

/** Any data as one line that fits in a DisplayString. */
export function asText(value: unknown): string {
  return value === undefined ? '' : clipText(describe(value));
}
