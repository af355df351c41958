import type { Alarm } from '../../eva/index.js';
import { type Alert, resolved } from './alert.js';

/** With this many alerts waiting, the end of another is left to Alertmanager's own timeout. */
const MAX_WAITING = 100_000;

function identityOf({ labels }: Alert): string {
  return JSON.stringify(labels);
}

/** What one Alertmanager should believe, and what it has yet to be told. */
export class Outbox {
  /** Called when something is due, and nothing was. */
  onDue: () => void = () => {};
  /** By the alarm's index. */
  readonly #firing = new Map<number, Alert>();
  /** By identity, so that only the latest word on each alert waits. */
  readonly #due = new Map<string, Alert>();

  /** Takes in a raise or a change, unless shelving or damping holds it back. */
  put({ index, held }: Alarm, alert: Alert, now: number): void {
    const previous = this.#firing.get(index);
    // After a restart, what was passed on before the hold is not known, but must not lapse.
    if (held === 'all' || (held === 'last' && previous)) return;
    if (previous && identityOf(previous) !== identityOf(alert)) this.resolve(index, now);
    this.#firing.set(index, alert);
    this.#queue(alert);
  }

  resolve(index: number, now: number): void {
    const alert = this.#firing.get(index);
    if (alert === undefined) return;
    this.#firing.delete(index);
    this.#due.delete(identityOf(alert));
    if (this.#due.size < MAX_WAITING) this.#queue(resolved(alert, now));
  }

  /** Makes every firing alert due again. */
  repeatAll(): void {
    for (const alert of this.#firing.values()) this.#queue(alert);
  }

  /** The alerts that have waited longest. They stay due until they are `delivered`. */
  next(limit: number): Alert[] {
    const alerts: Alert[] = [];
    for (const alert of this.#due.values()) if (alerts.push(alert) === limit) break;
    return alerts;
  }

  /** Forgets these alerts, but not what has taken their place since. */
  delivered(alerts: readonly Alert[]): void {
    for (const alert of alerts) {
      if (this.#due.get(identityOf(alert)) === alert) this.#due.delete(identityOf(alert));
    }
  }

  #queue(alert: Alert): void {
    const wasIdle = this.#due.size === 0;
    this.#due.set(identityOf(alert), alert);
    if (wasIdle) this.onDue();
  }
}
