import { nanoid } from 'nanoid';
import {
  type CallMessage,
  type CallOptions,
  type CallReply,
  type CallType,
  copyData,
  type EventHandler,
  hasCode,
  type MaybeAsync,
  type Messenger,
} from '../../runtime/index.js';
import { AlarmHandler, type PlainAlarmNotice } from '../sasl/index.js';
import { isInDoubt } from './alarm-rules.js';
import { copyReport } from './checks.js';
import {
  type Alarm,
  type AlarmClass,
  type AlarmFilter,
  type AlarmReport,
  EVA_SERVER,
  type EvaNotice,
  type EvaProtocol,
  type EventDefinition,
  type EventReport,
  type Severity,
} from './messages.js';

const TIMEOUT: CallOptions = { timeout: 10_000 };
/** How many alarms are asked for at a time, at first, when a list is too long for one message. */
const PAGE = 10_000;

/** A handler in alarm_handler that passes events and alarms on. It must ignore unknown notices. */
export type Adaptation<State = unknown, Args = unknown> = EventHandler<
  EvaNotice | PlainAlarmNotice,
  State,
  Args
>;

/** Who acts on an alarm, and why. Both are logged. */
export interface Operator {
  readonly by: string;
  readonly note?: string;
}

/**
 * The client of eva_server, from any node. A call resolves when its write is durable, and times out
 * after 10 s. A method that starts with `a` does not wait: a failure is only logged.
 */
export class Eva {
  readonly #via: Messenger;
  readonly #faultPrefix = nanoid(14);
  readonly #madeAt: number;
  #faults = 0;

  constructor(via: Messenger) {
    this.#via = via;
    this.#madeAt = via.node.clock.now();
  }

  /** False if the name is registered already, which changes nothing. `log` is true by default. */
  registerEvent(name: string, { log = true }: { log?: boolean } = {}): Promise<boolean> {
    return this.#call({ type: 'reg_event', name, log });
  }

  /** As `registerEvent`. The class is `unknown` by default. */
  registerAlarm(
    name: string,
    definition: { log?: boolean; class?: AlarmClass; severity: Severity },
  ): Promise<boolean> {
    const { log = true, class: alarmClass = 'unknown', severity } = { ...definition };
    return this.#call({ type: 'reg_alarm', name, log, class: alarmClass, severity });
  }

  unregisterEvent(name: string): Promise<void> {
    return this.#call({ type: 'unreg_event', name });
  }

  /** Alarms of this name that are active stay so until they are cleared. */
  unregisterAlarm(name: string): Promise<void> {
    return this.#call({ type: 'unreg_alarm', name });
  }

  /** Changes whether a registered event is logged, or the severity of the next such alarm. */
  configureEvent(name: string, changes: { log?: boolean; severity?: Severity }): Promise<void> {
    return this.#call({ ...changes, type: 'configure_event', name });
  }

  /** Every registered event and alarm, by name. */
  getEvents(): Promise<EventDefinition[]> {
    return this.#call({ type: 'get_events' });
  }

  /** Rejects with `no_such_event`, `bad_data` or `aborted`. */
  sendEvent(
    name: string,
    { sender, extra }: EventReport = {},
    options?: CallOptions,
  ): Promise<void> {
    return this.#call({ type: 'send_event', name, sender, extra }, options);
  }

  asendEvent(name: string, { sender, extra }: EventReport = {}): void {
    this.#via.cast(EVA_SERVER, copyData({ type: 'send_event', name, sender, extra }));
  }

  /** A fault id that no other fault has. It asks no server. */
  getFaultId(): string {
    return `${this.#faultPrefix}.${++this.#faults}`;
  }

  /** Makes an alarm active, in place of any that its fault has. Rejects with `no_such_alarm`. */
  sendAlarm(name: string, report: AlarmReport, options?: CallOptions): Promise<void> {
    return this.#send(() => alarmMessage(name, report), options);
  }

  asendAlarm(name: string, report: AlarmReport): void {
    this.#via.cast(EVA_SERVER, alarmMessage(name, report));
  }

  /** Resolves when every adaptation has seen the clear. Rejects with `no_such_active_alarm`. */
  clearAlarm(faultId: unknown, options?: CallOptions & { by?: string }): Promise<void> {
    return this.#call({ type: 'clear_alarm', faultId, by: options?.by }, options);
  }

  aclearAlarm(faultId: unknown): void {
    this.#via.cast(EVA_SERVER, copyData({ type: 'clear_alarm', faultId }));
  }

  /** How many alarms are active. */
  getNoAlarms(): Promise<number> {
    return this.#call({ type: 'get_no_alarms' });
  }

  /** The active alarms, oldest first. */
  async getAlarms(filter: AlarmFilter = {}): Promise<Alarm[]> {
    const alarms: Alarm[] = [];
    for (let limit = Infinity; ; ) {
      try {
        const after = alarms.at(-1)?.index;
        const page = await this.#call({ ...filter, type: 'get_alarms', after, limit });
        for (const alarm of page) alarms.push(alarm);
        if (page.length < limit) return alarms;
      } catch (error) {
        // Only so much can go between nodes at once.
        if (!hasCode(error, 'too_large') || limit === 1) throw error;
        limit = Math.min(Math.ceil(limit / 16), PAGE);
      }
    }
  }

  /** For each severity, whether some active alarm has it. */
  getAlarmStatus(): Promise<Record<Severity, boolean>> {
    return this.#call({ type: 'get_alarm_status' });
  }

  /** The index of the oldest active alarm. */
  alarmFirst(): Promise<number | undefined> {
    return this.#call({ type: 'alarm_first' });
  }

  /** The next index in the active alarm list. */
  alarmNext(index: number): Promise<number | undefined> {
    return this.#call({ type: 'alarm_next', index });
  }

  /** Marks an alarm as seen, until it is cleared or sent with a graver severity. */
  acknowledgeAlarm(faultId: unknown, operator: Operator): Promise<void> {
    return this.#call({ ...operator, type: 'acknowledge_alarm', faultId });
  }

  unacknowledgeAlarm(faultId: unknown, operator: Operator): Promise<void> {
    return this.#call({ ...operator, type: 'unacknowledge_alarm', faultId });
  }

  /** Keeps a fault's raises from managers until a time, even if it clears and comes back. */
  shelveAlarm(faultId: unknown, shelf: Operator & { until: number | Date }): Promise<void> {
    return this.#call({ ...shelf, type: 'shelve_alarm', faultId, until: Number(shelf?.until) });
  }

  unshelveAlarm(faultId: unknown, operator: Operator): Promise<void> {
    return this.#call({ ...operator, type: 'unshelve_alarm', faultId });
  }

  /**
   * After a restart: confirms each alarm for which `isStillTrue` holds, and clears the rest. It
   * takes those that are restored, or were last sent before this client was made.
   */
  async reconcileAlarms(
    filter: AlarmFilter,
    isStillTrue: (alarm: Alarm) => MaybeAsync<boolean>,
  ): Promise<{ confirmed: number; cleared: number }> {
    const confirm: unknown[] = [];
    const clear: unknown[] = [];
    const before = this.#madeAt;
    for (const alarm of await this.getAlarms(filter)) {
      if (!isInDoubt(alarm, before)) continue;
      ((await isStillTrue(alarm)) ? confirm : clear).push(alarm.faultId);
    }
    await this.#call({ type: 'reconcile_alarms', confirm, clear, before });
    return { confirmed: confirm.length, cleared: clear.length };
  }

  /**
   * Installs an adaptation on this node, and keeps it installed. It hears EVA while eva_server runs
   * here. Resolves to the function that removes it.
   */
  addAdaptation<State, Args>(
    adaptation: Adaptation<State, Args>,
    args?: Args,
  ): Promise<() => Promise<void>> {
    return new AlarmHandler(this.#via).addHandler(adaptation, args);
  }

  // The copy makes a later change to the caller's objects harmless.
  #call<T extends CallType<EvaProtocol>>(
    message: CallMessage<EvaProtocol, T>,
    options?: CallOptions,
  ): Promise<CallReply<EvaProtocol, T>> {
    return this.#send(() => copyData(message), options);
  }

  #send<T extends CallType<EvaProtocol>>(
    build: () => CallMessage<EvaProtocol, T>,
    options?: CallOptions,
  ): Promise<CallReply<EvaProtocol, T>> {
    try {
      return this.#via.call(EVA_SERVER, build(), options ? { ...TIMEOUT, ...options } : TIMEOUT);
    } catch (error) {
      return Promise.reject(error);
    }
  }
}

function alarmMessage(name: string, report: AlarmReport): CallMessage<EvaProtocol, 'send_alarm'> {
  const { faultId, sender, cause, extra } = copyReport(report ?? {});
  const { severity, owner } = report ?? {};
  return { type: 'send_alarm', name, faultId, sender, cause, extra, severity, owner };
}
