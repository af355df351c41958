import type { Clock, Store, Table } from '../../runtime/index.js';
import type { Agent, Target } from '../snmp/index.js';
import type { AlertsSettings } from './config.js';
import type { Managers } from './managers.js';
import { isLimiting, type PinLimit, SlidingWindow } from './pin.js';

/** One manager's pin, and what it has done since the start. */
export interface PinStatus extends PinLimit {
  readonly manager: string;
  readonly alertsEnabled: boolean;
  readonly sent: number;
  readonly withheld: number;
}

interface Pin {
  enabled: boolean;
  window: SlidingWindow | undefined;
  /** The targets that know of this stop. */
  readonly told: Set<string>;
  sent: number;
  withheld: number;
}

/** What `Feedback` works with. */
export interface FeedbackParts {
  readonly agent: Agent;
  readonly clock: Clock;
  readonly store: Store;
  readonly managers: Managers;
  readonly settings: AlertsSettings;
}

/** Feedback/pin: stops the alerts to a manager that gets too many, until it asks for more. */
export class Feedback {
  readonly #parts: FeedbackParts;
  /** The limits that have been set while running. They take precedence over the settings. */
  readonly #limits: Table<string, Partial<PinLimit>>;
  readonly #pins = new Map<string, Pin>();

  constructor(parts: FeedbackParts) {
    this.#parts = parts;
    this.#limits = parts.store.table('alerts.limits');
  }

  status(manager: string): PinStatus {
    const { enabled, sent, withheld } = this.#pin(manager);
    return { manager, ...this.#limit(manager), alertsEnabled: enabled, sent, withheld };
  }

  /** Changes a limit, and starts the count over. With no limit left, alerts are enabled. */
  async setLimit(manager: string, changes: Partial<PinLimit>): Promise<void> {
    await this.#parts.store.transaction((writes) =>
      writes.put(this.#limits, manager, { ...this.#limits.get(manager), ...changes }),
    );
    this.#pin(manager).window = undefined;
    if (!isLimiting(this.#limit(manager))) this.setEnabled(manager, true);
  }

  setEnabled(manager: string, enabled: boolean): void {
    const pin = this.#pin(manager);
    if (pin.enabled === enabled) return;
    pin.enabled = enabled;
    pin.window = undefined;
    pin.told.clear();
  }

  /** The targets that may have one more alert. It counts once for each manager. */
  admit(targets: readonly Target[]): Target[] {
    const passes = new Map<string, boolean>();
    return targets.filter((target) => {
      const manager = this.#parts.managers.ofTarget(target);
      if (!passes.has(manager)) passes.set(manager, this.#count(manager));
      this.#tellIfStopped(manager, target);
      return passes.get(manager);
    });
  }

  #count(manager: string): boolean {
    const pin = this.#pin(manager);
    const limit = this.#limit(manager);
    if (isLimiting(limit)) {
      if (!pin.enabled) {
        pin.withheld++;
        return false;
      }
      pin.window ??= new SlidingWindow(limit);
      if (pin.window.record(this.#parts.clock.monotonic())) this.setEnabled(manager, false);
    }
    pin.sent++;
    return true;
  }

  #tellIfStopped(manager: string, target: Target): void {
    const { enabled, told } = this.#pin(manager);
    if (enabled || told.has(target.name) || !isLimiting(this.#limit(manager))) return;
    told.add(target.name);
    const { agent } = this.#parts;
    const { oid } = agent.mibs.get('RFC1224-MIB::alertsDisabled');
    const notice = { oid, upTime: agent.upTime, varbinds: [] };
    // The alert that reached the limit is not sent yet, and must go first.
    if (agent.mayReceive(target.principal, notice)) {
      queueMicrotask(() => agent.sendTo(target, notice));
    }
  }

  #limit(manager: string): PinLimit {
    const { settings } = this.#parts;
    const set = this.#limits.get(manager);
    const own = settings.managers.find(({ name }) => name === manager);
    return {
      maxAlertsPerTime: set?.maxAlertsPerTime ?? own?.maxAlertsPerTime ?? settings.maxAlertsPerTime,
      windowTime: set?.windowTime ?? own?.windowTime ?? settings.windowTime,
    };
  }

  #pin(manager: string): Pin {
    let pin = this.#pins.get(manager);
    if (!pin) {
      pin = { enabled: true, window: undefined, told: new Set(), sent: 0, withheld: 0 };
      this.#pins.set(manager, pin);
    }
    return pin;
  }
}
