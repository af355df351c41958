import { compareOids, type Oid, SnmpError } from '../../snmp/index.js';
import { type Definition, Definitions, MAX_ROWS, type RowContext } from '../rows/definitions.js';
import type { ThresholdPair } from '../sampling/crossing.js';
import type { Contexts } from './contexts.js';

/** A row of snmpAlarmTable. */
export type M2mAlarm = {
  contextIdentity: Oid;
  snmpAlarmIndex: number;
  snmpAlarmVariable: Oid;
  snmpAlarmInterval: number;
  snmpAlarmSampleType: 'absoluteValue' | 'deltaValue';
  snmpAlarmStartupAlarm: `${ThresholdPair['startup']}Alarm`;
  snmpAlarmRisingThreshold: number;
  snmpAlarmFallingThreshold: number;
  snmpAlarmRisingEventIndex: number;
  snmpAlarmFallingEventIndex: number;
  snmpAlarmUnavailableEventIndex: number;
  snmpAlarmStatus: string;
};

/** A row of snmpEventTable. */
export type M2mEvent = {
  snmpEventIndex: number;
  snmpEventID: Oid;
  snmpEventDescription: string;
  snmpEventStatus: string;
};

/** A row of snmpEventNotifyTable. */
export type M2mNotify = {
  snmpEventIndex: number;
  contextIdentity: Oid;
  snmpEventNotifyIntervalRequested: number;
  snmpEventNotifyRetransmissionsRequested: number;
  snmpEventNotifyLifetime: number;
  snmpEventNotifyStatus: string;
};

type EventCounts = { snmpEventEvents: number; snmpEventLastTimeSent: number };

const NEVER_FIRED: EventCounts = { snmpEventEvents: 0, snmpEventLastTimeSent: 0 };

function checkAtLeast<R>(
  written: Partial<R>,
  least: number,
  ...columns: (keyof R & string)[]
): void {
  const column = columns.find((name) => ((written[name] as number | undefined) ?? least) < least);
  if (column) throw new SnmpError('wrongValue', `${column} is at least ${least}.`, column);
}

function nextIndex(taken: number[]): number {
  if (taken.length >= MAX_ROWS) return 0;
  const used = new Set(taken);
  let index = 1;
  while (used.has(index)) index++;
  return index;
}

/** The rows of the M2M MIB, and the cells of theirs that last only while the agent runs. */
export class M2mTables {
  readonly alarms: Definitions<M2mAlarm>;
  readonly events: Definitions<M2mEvent>;
  readonly notifies: Definitions<M2mNotify>;
  /** snmpAlarmValue. A row that is changed is a new key, and so starts without one. */
  readonly values = new WeakMap<Definition<M2mAlarm>, number>();
  readonly #counts = new Map<number, EventCounts>();

  constructor(rows: RowContext, contexts: Contexts) {
    const checkContext = (identity: Oid | undefined): void => {
      if (!identity || contexts(identity)) return;
      const text = `The context ${identity.join('.')} is not in disman.m2m.contexts.`;
      throw new SnmpError('inconsistentName', text);
    };
    this.alarms = new Definitions<M2mAlarm>(rows, {
      table: 'snmpAlarmTable',
      status: 'snmpAlarmStatus',
      check(_, written) {
        checkContext(written.contextIdentity);
        checkAtLeast(written, 1, 'snmpAlarmInterval');
      },
      live: (alarm) => ({ snmpAlarmValue: this.values.get(alarm) }),
    });
    this.events = new Definitions<M2mEvent>(rows, {
      table: 'snmpEventTable',
      status: 'snmpEventStatus',
      changeable: 'all',
      defaults: { snmpEventDescription: '' },
      live: ({ cells }) => this.#counts.get(cells.snmpEventIndex) ?? NEVER_FIRED,
      cascade: (writes, event) => {
        this.notifies.removeUnder(writes, event);
        this.#counts.delete(event[0] as number);
      },
    });
    this.notifies = new Definitions<M2mNotify>(rows, {
      table: 'snmpEventNotifyTable',
      status: 'snmpEventNotifyStatus',
      changeable: 'all',
      lifetime: 'snmpEventNotifyLifetime',
      check(_, written) {
        checkContext(written.contextIdentity);
        checkAtLeast(
          written,
          0,
          'snmpEventNotifyIntervalRequested',
          'snmpEventNotifyRetransmissionsRequested',
          'snmpEventNotifyLifetime',
        );
      },
      live: ({ cells, expires = 0 }) => {
        const left = Math.max(Math.ceil((expires - rows.now()) / 1000), 0);
        // The clock may have been put back.
        return { snmpEventNotifyLifetime: Math.min(left, cells.snmpEventNotifyLifetime) };
      },
    });
  }

  get nextAlarmIndex(): number {
    return nextIndex(this.alarms.table.values().map(({ cells }) => cells.snmpAlarmIndex));
  }

  get nextEventIndex(): number {
    return nextIndex(this.events.table.values().map(({ cells }) => cells.snmpEventIndex));
  }

  /** The active events whose snmpEventID is this notification. */
  eventsNaming(oid: Oid): M2mEvent[] {
    return this.events.table
      .values()
      .filter((row) => this.events.isActive(row) && compareOids(row.cells.snmpEventID, oid) === 0)
      .map(({ cells }) => cells);
  }

  /** Notes that an event has fired. */
  count(event: number, upTime: number): void {
    const { snmpEventEvents } = this.#counts.get(event) ?? NEVER_FIRED;
    this.#counts.set(event, {
      snmpEventEvents: snmpEventEvents + 1,
      snmpEventLastTimeSent: upTime,
    });
  }
}
