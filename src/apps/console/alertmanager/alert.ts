import { describe } from '../../../runtime/index.js';
import type { Alarm } from '../../eva/index.js';

const MAX_LABEL = 256;
const MAX_ANNOTATION = 4096;

/** An alert of Alertmanager's API, version 2. Its labels are its identity. */
export interface Alert {
  readonly labels: Record<string, string>;
  readonly annotations: Record<string, string>;
  readonly startsAt: string;
  /** Set here only once it is resolved. */
  readonly endsAt?: string;
  readonly generatorURL?: string;
}

function texts(values: Record<string, unknown>, limit: number): Record<string, string> {
  const given = Object.entries(values).filter(([, value]) => value !== undefined && value !== '');
  return Object.fromEntries(given.map(([key, value]) => [key, describe(value).slice(0, limit)]));
}

/** An alarm as an alert. Its index is a label, since the others need not tell two faults apart. */
export function alertOf(
  alarm: Alarm,
  { labels, consoleUrl }: { labels: Record<string, string>; consoleUrl?: string },
): Alert {
  const { name, severity, sender, index, cause, extra, faultId, acknowledged } = alarm;
  const from = sender === undefined ? '' : ` from ${describe(sender)}`;
  const summary = `${name}${from}${cause === undefined ? '' : `: ${describe(cause)}`}`;
  const identity = { alertname: name, severity, class: alarm.class, sender, index };
  const seen = { acknowledged_by: acknowledged?.by, note: acknowledged?.note };
  return {
    labels: { ...labels, ...texts(identity, MAX_LABEL) },
    annotations: texts({ summary, cause, extra, fault: faultId, ...seen }, MAX_ANNOTATION),
    startsAt: new Date(alarm.firstTime).toISOString(),
    generatorURL: consoleUrl,
  };
}

/** The alert that says that another has ended. */
export function resolved(alert: Alert, now: number): Alert {
  // Alertmanager refuses an end before the start, which a clock that is set back could give.
  return { ...alert, endsAt: new Date(Math.max(now, Date.parse(alert.startsAt))).toISOString() };
}
