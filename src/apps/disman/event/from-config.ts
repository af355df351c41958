import type { z } from 'zod';
import type { Mibs, Oid } from '../../snmp/index.js';
import { toInteger32 } from '../sampling/readings.js';
import type { MteEvent, MteObject, Trigger } from './cells.js';
import type { eventSchema, objectsSchema, triggerSchema } from './config.js';

type TriggerSettings = z.output<typeof triggerSchema>;

function oidOf(mibs: Mibs, name: string | Oid | undefined): Oid | undefined {
  return name === undefined ? undefined : mibs.oidOf(name);
}

/** The cells that name rows of the same owner. */
function references(owner: string, names: Record<string, string | undefined>): object {
  const given = Object.entries(names).filter(([, name]) => name !== undefined);
  return Object.fromEntries([...given, ...given.map(([column]) => [`${column}Owner`, owner])]);
}

/** A threshold that is given alone is armed again as soon as the value leaves it. */
function pair(rising: number | undefined, falling: number | undefined): (number | undefined)[] {
  if (rising !== undefined) return [rising, falling ?? toInteger32(rising - 1)];
  return [falling === undefined ? undefined : toInteger32(falling + 1), falling];
}

function testCells({ owner, existence, boolean, threshold }: TriggerSettings): Partial<Trigger> {
  const [rising, falling] = pair(threshold?.rising, threshold?.falling);
  const [deltaRising, deltaFalling] = pair(threshold?.deltaRising, threshold?.deltaFalling);
  return {
    mteTriggerExistenceTest: existence?.tests,
    mteTriggerExistenceStartup: existence?.startup,
    mteTriggerBooleanComparison: boolean?.comparison,
    mteTriggerBooleanValue: boolean?.value,
    mteTriggerBooleanStartup: boolean?.startup,
    mteTriggerThresholdStartup: threshold?.startup,
    mteTriggerThresholdRising: rising,
    mteTriggerThresholdFalling: falling,
    mteTriggerThresholdDeltaRising: deltaRising,
    mteTriggerThresholdDeltaFalling: deltaFalling,
    ...references(owner, {
      mteTriggerExistenceEvent: existence?.event,
      mteTriggerExistenceObjects: existence?.objects,
      mteTriggerBooleanEvent: boolean?.event,
      mteTriggerBooleanObjects: boolean?.objects,
      mteTriggerThresholdRisingEvent: threshold?.risingEvent,
      mteTriggerThresholdFallingEvent: threshold?.fallingEvent,
      mteTriggerThresholdDeltaRisingEvent: threshold?.deltaRisingEvent,
      mteTriggerThresholdDeltaFallingEvent: threshold?.deltaFallingEvent,
      mteTriggerThresholdObjects: threshold?.objects,
    }),
  };
}

/** The cells of a configured trigger. Those left undefined take the MIB's defaults. */
export function triggerCells(mibs: Mibs, trigger: TriggerSettings): Partial<Trigger> {
  const { discontinuity, alarm } = trigger;
  return {
    mteOwner: trigger.owner,
    mteTriggerName: trigger.name,
    mteTriggerComment: trigger.comment,
    mteTriggerTest: (['existence', 'boolean', 'threshold'] as const).filter(
      (test) => trigger[test],
    ),
    mteTriggerSampleType: `${trigger.sample}Value`,
    mteTriggerValueID: mibs.oidOf(trigger.object),
    mteTriggerValueIDWildcard: trigger.wildcard,
    mteTriggerTargetTag: trigger.tag,
    mteTriggerContextName: trigger.context,
    mteTriggerContextNameWildcard: trigger.contextWildcard,
    mteTriggerFrequency: trigger.frequency,
    mteTriggerEnabled: trigger.enabled,
    mteTriggerDeltaDiscontinuityID: oidOf(mibs, discontinuity?.object),
    mteTriggerDeltaDiscontinuityIDWildcard: discontinuity?.wildcard,
    mteTriggerDeltaDiscontinuityIDType: discontinuity?.type,
    vaktTriggerAlarmWhile: alarm?.while,
    vaktTriggerAlarmName: alarm?.name,
    vaktTriggerAlarmSeverity: alarm?.severity,
    ...references(trigger.owner, { mteTriggerObjects: trigger.objects }),
    ...testCells(trigger),
  };
}

/** The cells of a configured event. */
export function eventCells(mibs: Mibs, event: z.output<typeof eventSchema>): Partial<MteEvent> {
  const { notification, set } = event;
  return {
    mteOwner: event.owner,
    mteEventName: event.name,
    mteEventComment: event.comment,
    mteEventActions: (['notification', 'set'] as const).filter((action) => event[action]),
    mteEventEnabled: event.enabled,
    mteEventNotification: oidOf(mibs, notification?.trap),
    mteEventSetObject: oidOf(mibs, set?.object),
    mteEventSetObjectWildcard: set?.wildcard,
    mteEventSetValue: set?.value,
    mteEventSetTargetTag: set?.tag,
    mteEventSetContextName: set?.context,
    mteEventSetContextNameWildcard: set?.contextWildcard,
    ...references(event.owner, { mteEventNotificationObjects: notification?.objects }),
  };
}

/** The rows of a configured group of objects. */
export function objectCells(
  mibs: Mibs,
  group: z.output<typeof objectsSchema>,
): Partial<MteObject>[] {
  return group.objects.map(({ object, wildcard }, at) => ({
    mteOwner: group.owner,
    mteObjectsName: group.name,
    mteObjectsIndex: at + 1,
    mteObjectsID: mibs.oidOf(object),
    mteObjectsIDWildcard: wildcard,
  }));
}
