import { hasCode, VaktError } from '../../../runtime/index.js';
import { SnmpError, type Status } from '../../snmp/index.js';

/** Why a request failed, in the words of the Event MIB. */
export type FailureReason =
  | Status
  | 'localResourceLack'
  | 'badDestination'
  | 'destinationUnreachable'
  | 'noResponse'
  | 'badType'
  | 'sampleOverrun';

/** A sample or a Set that failed. */
export class Failure extends VaktError {
  declare readonly code: FailureReason;

  constructor(reason: FailureReason) {
    super(reason, `The request failed: ${reason}.`);
  }
}

/** Why a session's request was rejected. */
export function reasonOf(error: unknown): FailureReason {
  if (error instanceof SnmpError) return error.code;
  return hasCode(error, 'timeout') ? 'noResponse' : 'destinationUnreachable';
}
