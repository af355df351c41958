import type { Severity } from '../../eva/index.js';
import type { Oid } from '../../snmp/index.js';
import type { ThresholdPair } from '../sampling/crossing.js';
import type { MarkerType } from '../sampling/readings.js';

/** The two columns that name a row of another table. */
type Reference<Name extends string> = Record<Name | `${Name}Owner`, string>;

/** The operators of the boolean test. */
export const COMPARISONS = [
  'unequal',
  'equal',
  'less',
  'lessOrEqual',
  'greater',
  'greaterOrEqual',
] as const;

/** The states that can hold an alarm active, and the test that each needs. */
export const ALARM_STATES = {
  present: 'existence',
  absent: 'existence',
  boolean: 'boolean',
  rising: 'threshold',
  falling: 'threshold',
  deltaRising: 'threshold',
  deltaFalling: 'threshold',
} as const;

/** A state of an instance that can hold an alarm active. */
export type AlarmState = keyof typeof ALARM_STATES;

/** The columns that name an event. */
export type EventColumn =
  | `mteTrigger${'Existence' | 'Boolean'}Event`
  | `mteTriggerThreshold${'' | 'Delta'}${'Rising' | 'Falling'}Event`;

/** The columns of a trigger that name a group of objects. */
export type ObjectsColumn = `mteTrigger${'' | 'Existence' | 'Boolean' | 'Threshold'}Objects`;

/** A row of mteTriggerTable, with its companions. */
export type Trigger = Reference<EventColumn | ObjectsColumn> & {
  mteOwner: string;
  mteTriggerName: string;
  mteTriggerComment: string;
  mteTriggerTest: readonly ('existence' | 'boolean' | 'threshold')[];
  mteTriggerSampleType: 'absoluteValue' | 'deltaValue';
  mteTriggerValueID: Oid;
  mteTriggerValueIDWildcard: boolean;
  mteTriggerTargetTag: string;
  mteTriggerContextName: string;
  mteTriggerContextNameWildcard: boolean;
  mteTriggerFrequency: number;
  mteTriggerEnabled: boolean;
  mteTriggerEntryStatus: string;
  mteTriggerDeltaDiscontinuityID: Oid;
  mteTriggerDeltaDiscontinuityIDWildcard: boolean;
  mteTriggerDeltaDiscontinuityIDType: MarkerType;
  mteTriggerExistenceTest: readonly ('present' | 'absent' | 'changed')[];
  mteTriggerExistenceStartup: readonly ('present' | 'absent')[];
  mteTriggerBooleanComparison: (typeof COMPARISONS)[number];
  mteTriggerBooleanValue: number;
  mteTriggerBooleanStartup: boolean;
  mteTriggerThresholdStartup: ThresholdPair['startup'];
  mteTriggerThresholdRising: number;
  mteTriggerThresholdFalling: number;
  mteTriggerThresholdDeltaRising: number;
  mteTriggerThresholdDeltaFalling: number;
  vaktTriggerAlarmWhile: AlarmState | 'never';
  vaktTriggerAlarmName: string;
  vaktTriggerAlarmSeverity: Severity;
};

/** A row of mteEventTable, with its companions. */
export type MteEvent = Reference<'mteEventNotificationObjects'> & {
  mteOwner: string;
  mteEventName: string;
  mteEventComment: string;
  mteEventActions: readonly ('notification' | 'set')[];
  mteEventEnabled: boolean;
  mteEventEntryStatus: string;
  mteEventNotification: Oid;
  mteEventSetObject: Oid;
  mteEventSetObjectWildcard: boolean;
  mteEventSetValue: number;
  mteEventSetTargetTag: string;
  mteEventSetContextName: string;
  mteEventSetContextNameWildcard: boolean;
};

/** A row of mteObjectsTable. */
export type MteObject = {
  mteOwner: string;
  mteObjectsName: string;
  mteObjectsIndex: number;
  mteObjectsID: Oid;
  mteObjectsIDWildcard: boolean;
  mteObjectsEntryStatus: string;
};

/** The part of a sampled OID that filled a trigger's wildcard. */
export function instanceOf(trigger: Trigger, oid: Oid): Oid {
  return oid.slice(trigger.mteTriggerValueID.length);
}

/** An OID, with an instance appended if it is wildcarded. */
export function filled(oid: Oid, isWildcard: boolean, instance: Oid): Oid {
  return isWildcard ? oid.concat(instance) : oid;
}
