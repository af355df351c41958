import type { Address } from './address.js';
import type { Pid } from './pid.js';
import type { Process } from './process.js';

/** A process as it is at one moment. */
export interface ProcessInfo {
  readonly pid: Pid;
  /** Its local name, or else its global one. */
  readonly name: string | undefined;
  /** What reports call it: its name, or else its place in a supervision tree, or else its pid. */
  readonly label: string;
  readonly kind: Process['kind'];
  readonly parent: Pid | undefined;
  readonly trapExit: boolean;
  readonly mailboxLength: number;
  /** Messages taken from the mailbox, and messages lost to its limit. */
  readonly handled: number;
  readonly dropped: number;
  readonly links: Pid[];
  readonly monitors: Address[];
  readonly monitoredBy: Pid[];
}

/** Describes a live process. */
export function processInfo(process: Process): ProcessInfo {
  const { subject, kind, parent, trapExit, handled, mailbox, guard } = process;
  const { links = [], monitors = [], monitoredBy = [] } = process.existingTies ?? {};
  const counts = { mailboxLength: mailbox.size, handled, dropped: guard?.dropped ?? 0 };
  return { ...subject, kind, parent, trapExit, ...counts, links, monitors, monitoredBy };
}
