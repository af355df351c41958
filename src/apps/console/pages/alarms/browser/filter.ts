import { formatData, SEVERITIES } from '../../../browser/index.js';
import type { AlarmRow, Severity } from '../../../wire.js';

/** The states that alarms can be chosen by, with their labels. */
export const STATES = {
  active: 'All active',
  unacknowledged: 'Unacknowledged',
  acknowledged: 'Acknowledged',
  shelved: 'Shelved',
};

/** Whether an alarm still waits for an operator. */
export function isWaiting({ acknowledged, shelved }: AlarmRow): boolean {
  return !acknowledged && !shelved;
}

/** The gravest first, and then the newest. A row stays in its place when it is acknowledged. */
export function byUrgency(a: AlarmRow, b: AlarmRow): number {
  return SEVERITIES.indexOf(a.severity) - SEVERITIES.indexOf(b.severity) || b.index - a.index;
}

/** What the operator has chosen to see. */
export class Filter {
  /** Words that must all be found. */
  text = '';
  state = 'active';
  /** None means all. */
  readonly severities = new Set<Severity>();
  readonly #searchable = new WeakMap<AlarmRow, string>();

  apply(alarms: readonly AlarmRow[]): AlarmRow[] {
    const words = this.text.toLowerCase().split(/\s+/).filter(Boolean);
    return alarms.filter(
      (alarm) =>
        (this.severities.size === 0 || this.severities.has(alarm.severity)) &&
        this.#isInState(alarm) &&
        words.every((word) => this.#textOf(alarm).includes(word)),
    );
  }

  #isInState(alarm: AlarmRow): boolean {
    if (this.state === 'acknowledged' || this.state === 'shelved') return !!alarm[this.state];
    return this.state !== 'unacknowledged' || isWaiting(alarm);
  }

  #textOf(alarm: AlarmRow): string {
    let text = this.#searchable.get(alarm);
    if (text === undefined) {
      const { name, severity, sender, cause, faultId, extra, acknowledged, shelved } = alarm;
      const actions = [acknowledged, shelved].flatMap((action) => [action?.by, action?.note]);
      const fields = [name, severity, alarm.class, sender, cause, faultId, extra, ...actions];
      text = fields.map(formatData).join('\n').toLowerCase();
      this.#searchable.set(alarm, text);
    }
    return text;
  }
}
