import { MAX_OID_LENGTH, type Oid, type Row } from '../../snmp/index.js';
import type { FailureReason } from '../sampling/failure.js';
import type { Trigger } from './cells.js';
import type { EventContext } from './context.js';

/** An instance on some agent. `target` is empty for this one. */
export interface Place {
  readonly target: string;
  readonly context: string;
  readonly oid: Oid;
}

/** The objects that every notification of the Event MIB starts with. */
export function hotObjects({ mteTriggerName }: Trigger, { target, context, oid }: Place): Row {
  return {
    mteHotTrigger: mteTriggerName,
    mteHotTargetName: target,
    mteHotContextName: context,
    // A wildcard can be filled beyond what an OID holds.
    mteHotOID: oid.slice(0, MAX_OID_LENGTH),
  };
}

/** Counts a sample or a Set that failed, and tells the managers if they have asked for that. */
export function reportFailure(
  { agent, resources }: EventContext,
  notification: 'mteTriggerFailure' | 'mteEventSetFailure',
  trigger: Trigger,
  place: Place,
  mteFailedReason: FailureReason,
): void {
  resources.counters[notification === 'mteTriggerFailure' ? 'triggerFailures' : 'eventFailures']++;
  if (!resources.control('failureNotifications')) return;
  void agent.notify(notification, { ...hotObjects(trigger, place), mteFailedReason });
}
