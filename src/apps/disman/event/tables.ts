import { type Oid, SnmpError } from '../../snmp/index.js';
import { type Definition, Definitions, type RowContext } from '../rows/definitions.js';
import { ALARM_STATES, type MteEvent, type MteObject, type Trigger } from './cells.js';
import type { Resources } from './resources.js';

/** The rows of the Event MIB. */
export interface EventTables {
  readonly triggers: Definitions<Trigger>;
  readonly objects: Definitions<MteObject>;
  readonly events: Definitions<MteEvent>;
}

/** Whether a trigger samples. */
export function isRunning({ cells }: Definition<Trigger>): boolean {
  return cells.mteTriggerEntryStatus === 'active' && cells.mteTriggerEnabled;
}

/** What the indexes of a group of objects start with. */
export function groupIndex(
  objects: Definitions<MteObject>,
  mteOwner: string,
  mteObjectsName: string,
): Oid {
  return objects.indexOf({ mteOwner, mteObjectsName, mteObjectsIndex: 1 }).slice(0, -1);
}

function checkTrigger(trigger: Trigger, written: Partial<Trigger>, minimum: number): void {
  const refuse = (column: keyof Trigger, why: string): never => {
    throw new SnmpError('inconsistentValue', `Trigger ${trigger.mteTriggerName}: ${why}.`, column);
  };
  if ((written.mteTriggerFrequency ?? minimum) < minimum) {
    refuse('mteTriggerFrequency', `the frequency is under the minimum of ${minimum} s`);
  }
  if (trigger.mteTriggerEntryStatus !== 'active') return;
  if (trigger.mteTriggerContextNameWildcard && trigger.mteTriggerTargetTag !== '') {
    refuse('mteTriggerContextNameWildcard', 'only the contexts of this agent can be wildcarded');
  }
  const state = trigger.vaktTriggerAlarmWhile;
  if (state !== 'never' && !trigger.mteTriggerTest.includes(ALARM_STATES[state])) {
    refuse(
      'vaktTriggerAlarmWhile',
      `an alarm while ${state} needs the ${ALARM_STATES[state]} test`,
    );
  }
}

/** Opens the tables. */
export function eventTables(context: RowContext, resources: Resources): EventTables {
  return {
    triggers: new Definitions<Trigger>(context, {
      table: 'mteTriggerTable',
      status: 'mteTriggerEntryStatus',
      changeable: 'mteTriggerEnabled',
      companions: {
        mteTriggerDeltaTable: (row) => row.mteTriggerSampleType === 'deltaValue',
        mteTriggerExistenceTable: (row) => row.mteTriggerTest.includes('existence'),
        mteTriggerBooleanTable: (row) => row.mteTriggerTest.includes('boolean'),
        mteTriggerThresholdTable: (row) => row.mteTriggerTest.includes('threshold'),
        vaktTriggerAlarmTable: () => true,
      },
      check: (row, written) => checkTrigger(row, written, resources.control('sampleMinimum')),
    }),
    objects: new Definitions<MteObject>(context, {
      table: 'mteObjectsTable',
      status: 'mteObjectsEntryStatus',
    }),
    events: new Definitions<MteEvent>(context, {
      table: 'mteEventTable',
      status: 'mteEventEntryStatus',
      changeable: 'mteEventEnabled',
      companions: {
        mteEventNotificationTable: (row) => row.mteEventActions.includes('notification'),
        mteEventSetTable: (row) => row.mteEventActions.includes('set'),
      },
    }),
  };
}
