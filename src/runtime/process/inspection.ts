import type { EnvelopeKind } from './mailbox.js';
import type { Tagged } from './messages.js';
import type { Pid } from './pid.js';

/** The process that an event is about, and its registered name if it has one. */
export interface Subject {
  readonly pid: Pid;
  readonly name: string | undefined;
}

/** A supervisor, and the child that an event is about. */
interface ChildSubject extends Subject {
  readonly id: string;
  readonly child: Pid | undefined;
}

/** A step in the handling of one message by a traced process. */
export interface TraceEvent extends Subject {
  readonly type: 'trace';
  /** Put in the mailbox, taken from it, or done with. */
  readonly phase: 'queued' | 'started' | 'handled';
  readonly kind: EnvelopeKind;
  readonly message: Tagged;
  /** Numbers the messages of one trace, so that their phases can be paired. */
  readonly sequence: number;
  /** Milliseconds spent in the mailbox, and in the handler, so far. */
  readonly queueTime: number;
  readonly serviceTime: number;
}

/** Everything that a node tells its inspectors. `dropped` counts messages lost with a mailbox. */
export type InspectionEvent =
  | TraceEvent
  | { readonly type: 'nodeup' | 'nodedown'; readonly node: string }
  | (Subject & { type: 'spawn' })
  | (Subject & { type: 'register'; name: string })
  | (Subject & { type: 'exit'; reason: unknown; dropped: number })
  | (Subject & { type: 'crash'; reason: unknown; lastMessage: Tagged | undefined })
  | (Subject & { type: 'handler_crash'; handler: string; reason: unknown; lastMessage: unknown })
  | (Subject & { type: 'mailbox_high' | 'mailbox_normal'; length: number })
  | (Subject & { type: 'message_dropped'; message: Tagged })
  | (ChildSubject & { type: 'child_started'; restarts: number })
  | (ChildSubject & { type: 'child_terminated'; reason: unknown; dropped: number })
  | (ChildSubject & { type: 'child_start_failed' | 'child_shutdown_failed'; reason: unknown })
  | (ChildSubject & { type: 'supervisor_gave_up'; intensity: number; period: number });

/** Hears inspection events, on the stack of whatever caused them. It should be quick. */
export type Inspector = (event: InspectionEvent) => void;
