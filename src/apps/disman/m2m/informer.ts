import type { Agent, Notification, NotificationGate, Target } from '../../snmp/index.js';
import type { M2mSettings } from './config.js';
import type { Contexts } from './contexts.js';
import type { M2mEvent, M2mNotify, M2mTables } from './tables.js';

/** Fires the events of the M2M MIB, and informs those whom their notify rows name. */
export class Informer {
  readonly #agent: Agent;
  readonly #tables: M2mTables;
  readonly #contexts: Contexts;
  readonly #settings: M2mSettings;
  /** The notifications that have fired their events, and must not do so again at the gate. */
  readonly #fired = new WeakSet<Notification>();

  constructor(agent: Agent, tables: M2mTables, contexts: Contexts, settings: M2mSettings) {
    this.#agent = agent;
    this.#tables = tables;
    this.#contexts = contexts;
    this.#settings = settings;
  }

  /** Fires an event. The `told` targets have the notification already. */
  fire(event: M2mEvent, notification: Notification, told: readonly Target[] = []): void {
    const { notifies } = this.#tables;
    this.#fired.add(notification);
    this.#tables.count(event.snmpEventIndex, notification.upTime);
    const audience = new Map<Target, M2mNotify>();
    for (const [, row] of notifies.under([event.snmpEventIndex])) {
      if (!notifies.isActive(row)) continue;
      // Nobody may have sent on what they could not have been sent themselves.
      if (row.maker && !this.#agent.mayReceive(row.maker, notification)) continue;
      for (const target of this.#targetsOf(row.cells)) audience.set(target, row.cells);
    }
    for (const target of told) audience.delete(target);
    for (const target of this.#agent.admit(notification, [...audience.keys()])) {
      this.#inform(target, notification, audience.get(target) as M2mNotify);
    }
  }

  /** The gate at which a notification of the agent's own fires the events that name it. */
  gate(): NotificationGate {
    return (notification, targets) => {
      if (this.#fired.has(notification)) return targets;
      for (const event of this.#tables.eventsNaming(notification.oid)) {
        // The notification goes to its own targets first.
        queueMicrotask(() => this.fire(event, notification, targets));
      }
      return targets;
    };
  }

  #targetsOf({ contextIdentity }: M2mNotify): readonly Target[] {
    const context = this.#contexts(contextIdentity);
    if (!context) return [];
    if (context.target) return [context.target];
    return this.#agent.targets.filter(({ tags }) => tags.length === 0);
  }

  #inform(target: Target, notification: Notification, notify: M2mNotify): void {
    // SNMPv1 has no informs.
    if (target.version === '1') return this.#agent.sendTo(target, notification);
    const { minInterval, maxRetransmissions } = this.#settings;
    const timeout = Math.max(notify.snmpEventNotifyIntervalRequested, minInterval) * 1000;
    const retries = Math.min(notify.snmpEventNotifyRetransmissionsRequested, maxRetransmissions);
    // When the last try gets no answer, the MIB asks for nothing more.
    this.#agent.inform(target, notification, { timeout, retries }).catch(() => {});
  }
}
