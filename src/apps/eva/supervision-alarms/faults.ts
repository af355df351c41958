import type { Pid } from '../../../runtime/index.js';
import type { AlarmClass, Severity } from '../messages.js';

/** The alarms that supervision raises. Each is registered when it is first needed. */
export const SUPERVISION_ALARMS = {
  restartLoop: { class: 'processing', severity: 'major' },
  supervisorGaveUp: { class: 'processing', severity: 'critical' },
  mailboxHigh: { class: 'qos', severity: 'minor' },
  eventLoopBlocked: { class: 'qos', severity: 'major' },
} as const satisfies Record<string, { class: AlarmClass; severity: Severity }>;

/** The name of a supervision alarm. */
export type FaultName = keyof typeof SUPERVISION_ALARMS;

/** Something that is wrong on this node. */
export interface Fault {
  readonly name: FaultName;
  /** Tells it from the other faults of that name. */
  readonly id: string;
  /** The label of the process at fault, if that is known. */
  readonly process: string | undefined;
  readonly pid?: Pid;
  readonly cause: string;
}

/** Where faults are told. Raising one that is raised, or clearing one that is not, does nothing. */
export interface FaultSink {
  /** False if there is no room for one more. */
  raise(fault: Fault): boolean;
  clear(name: FaultName, id: string): void;
}
