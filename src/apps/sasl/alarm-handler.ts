import { nanoid } from 'nanoid';
import {
  type Behaviour,
  type ChildSpec,
  copyData,
  dataKey,
  describe,
  type EventHandler,
  type EventProtocol,
  genEvent,
  handlerGuard,
  localName,
  type Message,
  type Messenger,
  type SupervisorProtocol,
  supervisor,
} from '../../runtime/index.js';

/** A plain alarm: no registration, no severity, and kept in memory on its own node. */
export interface PlainAlarm {
  readonly id: unknown;
  readonly description: unknown;
}

/** What SASL itself tells alarm_handler. */
export type PlainAlarmNotice =
  { type: 'set_alarm'; alarm: PlainAlarm } | { type: 'clear_alarm'; id: unknown };

/** The event manager that hears of every alarm and event on its node. */
export const ALARM_HANDLER = localName<EventProtocol<Message>>('alarm_handler');
const GUARDS = localName<SupervisorProtocol>('alarm_handler_guards');

/** Beyond this many, the oldest plain alarm is forgotten. */
const MAX_PLAIN_ALARMS = 10_000;

/** Keeps and logs the plain alarms, newest first. Its list outlives the manager. */
const plainAlarms: EventHandler<PlainAlarmNotice, PlainAlarm[], PlainAlarm[]> = {
  id: 'alarm_handler',
  event(alarms, notice, { node }) {
    if (notice.type === 'set_alarm') {
      const { id, description } = notice.alarm;
      if (alarms.unshift(notice.alarm) > MAX_PLAIN_ALARMS) alarms.pop();
      node.logger.warn(`Alarm set: ${describe(id)}: ${describe(description)}`);
    } else if (notice.type === 'clear_alarm') {
      const key = dataKey(notice.id);
      const at = alarms.findIndex(({ id }) => dataKey(id) === key);
      if (at < 0) return;
      alarms.splice(at, 1);
      node.logger.warn(`Alarm cleared: ${describe(notice.id)}`);
    }
  },
  call: (alarms) => [...alarms],
};

/** SASL's processes: alarm_handler, and the guards that keep handlers in it. */
export function saslSupervisor(): Behaviour<void> {
  const restarts = { intensity: 10, period: 1000 };
  return supervisor({
    ...restarts,
    children: [
      { id: 'alarm_handler', name: ALARM_HANDLER, start: genEvent() },
      { id: 'plain_alarms', start: handlerGuard(ALARM_HANDLER.name, plainAlarms, []) },
      { id: 'guards', name: GUARDS, start: supervisor({ ...restarts, children: [] }) },
    ],
  });
}

/** The client of alarm_handler. */
export class AlarmHandler {
  readonly #via: Messenger;

  constructor(via: Messenger) {
    this.#via = via;
  }

  setAlarm(id: unknown, description: unknown): void {
    const alarm = copyData({ id, description });
    this.#via.cast(ALARM_HANDLER, { type: 'notify', event: { type: 'set_alarm', alarm } });
  }

  /** Clears the newest plain alarm with this id. */
  clearAlarm(id: unknown): void {
    const event = copyData({ type: 'clear_alarm', id });
    this.#via.cast(ALARM_HANDLER, { type: 'notify', event });
  }

  /** The plain alarms, newest first. */
  getAlarms(): Promise<PlainAlarm[]> {
    const message = {
      type: 'call',
      handler: 'alarm_handler',
      request: { type: 'get_alarms' },
    } as const;
    return this.#via.call(ALARM_HANDLER, message) as Promise<PlainAlarm[]>;
  }

  /**
   * Installs a handler for good: it is put back if it crashes or alarm_handler restarts. Resolves
   * to the function that removes it.
   */
  async addHandler<Event, State, Args>(
    handler: EventHandler<Event, State, Args>,
    args?: Args,
  ): Promise<() => Promise<void>> {
    const via = this.#via;
    const id = `${handler.id ?? 'handler'}.${nanoid(6)}`;
    const start = handlerGuard(ALARM_HANDLER.name, handler, args);
    const child: ChildSpec = { id, start, restart: 'transient' };
    await via.call(GUARDS, { type: 'start_child', child });
    return async () => {
      await via.call(GUARDS, { type: 'terminate_child', id });
      await via.call(GUARDS, { type: 'delete_child', id });
    };
  }
}
