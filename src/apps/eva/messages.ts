import { type CallOf, globalName, type Pid, type Retriable } from '../../runtime/index.js';

/** The severities of ITU-T X.733, gravest first. */
export const SEVERITIES = ['critical', 'major', 'minor', 'warning', 'indeterminate'] as const;
/** How grave a fault is. */
export type Severity = (typeof SEVERITIES)[number];

/** The alarm classes of ITU-T X.733. */
export const ALARM_CLASSES = [
  'unknown',
  'communications',
  'qos',
  'processing',
  'equipment',
  'environmental',
] as const;
/** What kind of fault an alarm tells of. */
export type AlarmClass = (typeof ALARM_CLASSES)[number];

/** A registered event. An alarm is an event that also has a class and a severity. */
export interface EventDefinition {
  readonly name: string;
  /** Its row in SNMP's eventTable. */
  readonly index: number;
  readonly log: boolean;
  /** How many times it has been sent. */
  readonly generated: number;
  readonly class?: AlarmClass;
  readonly severity?: Severity;
}

/** Something that happened. Times are milliseconds since 1970. */
export interface Event {
  readonly name: string;
  readonly sender: unknown;
  readonly time: number;
  readonly extra: unknown;
}

/** Who did something to an alarm, when, and why. */
export interface OperatorAction {
  readonly by: string;
  readonly time: number;
  readonly note?: string;
}

/** An active alarm. `time` is when it was last sent. */
export interface Alarm extends Event {
  /** Orders the active alarms, and is not used again. */
  readonly index: number;
  readonly faultId: unknown;
  readonly cause: unknown;
  readonly class: AlarmClass;
  readonly severity: Severity;
  /** How many times it has been sent since it became active, at `firstTime`. */
  readonly count: number;
  readonly firstTime: number;
  /** It dates from before a restart, and has not been sent or confirmed since. */
  readonly restored?: boolean;
  readonly acknowledged?: OperatorAction;
  readonly shelved?: OperatorAction & { readonly until: number };
  /** It comes and goes too often, and is held active. Tells what was last said of the fault. */
  readonly flapping?: 'raised' | 'cleared';
  /**
   * Shelving or damping holds back its last raise, or all its raises so far. An adaptation passes
   * on no held raise, and no clear of an alarm whose raises were `all` held.
   */
  readonly held?: 'last' | 'all';
  /** The process whose end clears it. */
  readonly owner?: Pid;
}

/** The `extra` of a `clear_alarm` event, and of the events that log an operator's actions. */
export interface AlarmEventExtra {
  readonly alarm: Alarm;
  readonly by?: string;
}

/** What a program says of an event. Each field is any data. */
export interface EventReport {
  readonly sender?: unknown;
  readonly extra?: unknown;
}

/** What a program says of a fault. Fault ids and senders are compared by value. */
export interface AlarmReport extends EventReport {
  readonly faultId: unknown;
  readonly cause?: unknown;
  /** In place of the registered severity. */
  readonly severity?: Severity;
  /** Ties the alarm to a process: it is cleared when that ends. */
  readonly owner?: Pid;
}

/** Selects the alarms that match every field given. */
export interface AlarmFilter {
  readonly name?: string;
  readonly sender?: unknown;
  readonly faultId?: unknown;
  readonly index?: number;
  readonly restored?: boolean;
}

/** A part of a list: at most `limit` alarms, whose indexes are above `after`. */
export interface AlarmPage {
  readonly after?: number;
  readonly limit?: number;
}

type Named = { name: string };
type ByOperator = { faultId: unknown; by: string; note?: string };

/** The requests that are both calls and casts. */
export interface EvaCasts {
  send_event: Named & EventReport;
  send_alarm: Named & AlarmReport;
  /** `by` names an operator, whose clear is not held by flap damping. */
  clear_alarm: { faultId: unknown; by?: string };
}

/** The requests that write. Each is answered when its write is durable. */
export interface EvaWrites {
  reg_event: CallOf<Named & { log: boolean }, boolean>;
  reg_alarm: CallOf<Named & { log: boolean; class: AlarmClass; severity: Severity }, boolean>;
  unreg_event: CallOf<Named, void>;
  unreg_alarm: CallOf<Named, void>;
  send_event: CallOf<EvaCasts['send_event'], void>;
  send_alarm: CallOf<EvaCasts['send_alarm'], void>;
  clear_alarm: CallOf<EvaCasts['clear_alarm'], void>;
  /** One event for each of `extras`, all in one write. If one is refused, none is sent. */
  send_events: CallOf<Named & { sender?: unknown; extras: readonly unknown[] }, void>;
  configure_event: CallOf<Named & { log?: boolean; severity?: Severity }, void>;
  acknowledge_alarm: CallOf<ByOperator, void>;
  unacknowledge_alarm: CallOf<ByOperator, void>;
  shelve_alarm: CallOf<ByOperator & { until: number }, void>;
  unshelve_alarm: CallOf<ByOperator, void>;
  reconcile_alarms: CallOf<{ confirm: unknown[]; clear: unknown[]; before?: number }, void>;
}

/** The messages that eva_server takes. */
export interface EvaProtocol {
  calls: {
    [T in keyof EvaWrites]: CallOf<EvaWrites[T]['fields'] & Retriable, EvaWrites[T]['reply']>;
  } & {
    get_no_alarms: CallOf<unknown, number>;
    get_alarms: CallOf<AlarmFilter & AlarmPage, Alarm[]>;
    get_alarm_status: CallOf<unknown, Record<Severity, boolean>>;
    alarm_first: CallOf<unknown, number | undefined>;
    alarm_next: CallOf<{ index: number }, number | undefined>;
    get_events: CallOf<unknown, EventDefinition[]>;
  };
  casts: EvaCasts;
}

/** What eva_server tells alarm_handler, each once it is durable. */
export type EvaNotice =
  | {
      type: 'register_event' | 'register_alarm' | 'unregister_event' | 'unregister_alarm';
      name: string;
    }
  | { type: 'send_event'; event: Event }
  | { type: 'send_alarm'; alarm: Alarm }
  /** A raise that was held back is now to be passed on. */
  | { type: 'release_alarm'; alarm: Alarm }
  /** An alarm was acknowledged, shelved, confirmed or the like, with no raise or clear. */
  | { type: 'update_alarm'; alarm: Alarm };

/** The event that a clear is sent as. Its sender is the alarm's index. */
export const CLEAR_ALARM = 'clear_alarm';

/** eva_server's name. */
export const EVA_SERVER = globalName<EvaProtocol>('eva_server');
