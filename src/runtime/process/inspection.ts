import type { EnvelopeKind } from './mailbox.js';
import type { Tagged } from './messages.js';
import type { Pid } from './pid.js';

/** The process that an event is about, and its registered name if it has one. */
export interface Subject {
  readonly pid: Pid;
  readonly name: string | undefined;
  /** What reports call it: its name, or else its place in a supervision tree, or else its pid. */
  readonly label: string;
}

/** A supervisor, and the child that an event is about. */
export interface ChildSubject extends Subject {
  readonly id: string;
  readonly child: Pid | undefined;
  /** The child's place, such as `shop_sup/cart`. It stays the same through restarts. */
  readonly path: string;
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

/**
 * Everything that a node tells its inspectors. `dropped` counts messages lost with a mailbox, and
 * `again` says whether a child is due for a restart.
 */
export type InspectionEvent =
  | TraceEvent
  | { readonly type: 'nodeup' | 'nodedown'; readonly node: string }
  | { readonly type: 'event_loop_blocked'; duration: number; culprit: Subject | undefined }
  | (Subject & { type: 'spawn' })
  | (Subject & { type: 'register'; name: string })
  | (Subject & { type: 'exit'; reason: unknown; dropped: number })
  | (Subject & { type: 'crash'; reason: unknown; lastMessage: Tagged | undefined })
  | (Subject & { type: 'handler_crash'; handler: string; reason: unknown; lastMessage: unknown })
  | (Subject & { type: 'mailbox_high' | 'mailbox_normal'; length: number })
  | (Subject & { type: 'message_dropped'; message: Tagged })
  | (ChildSubject & { type: 'child_started'; restarts: number; dropped: number })
  | (ChildSubject & { type: 'child_stopped' })
  | (ChildSubject & { type: 'child_terminated'; reason: unknown; dropped: number; again: boolean })
  | (ChildSubject & { type: 'child_start_failed' | 'child_shutdown_failed'; reason: unknown })
  | (ChildSubject & { type: 'supervisor_gave_up'; intensity: number; period: number });

/** Hears inspection events, on the stack of whatever caused them. It should be quick. */
export type Inspector = (event: InspectionEvent) => void;
