import { type Alarm, type Eva, SEVERITIES } from '../../eva/index.js';
import { counter, type Family, gauge, type Sample } from './family.js';

/** Counts of alarms. Senders and faults are no labels, so that a storm adds no series. */
export async function alarmFamilies(eva: Eva): Promise<Family[]> {
  const [alarms, definitions] = await Promise.all([eva.getAlarms(), eva.getEvents()]);
  const bySeverity = (counts: (alarm: Alarm) => unknown): Sample[] =>
    SEVERITIES.map((severity) => [
      { severity },
      alarms.filter((alarm) => alarm.severity === severity && counts(alarm)).length,
    ]);
  const registered = definitions.filter(({ severity }) => severity !== undefined);
  return [
    gauge(
      'vakt_alarms_active',
      'Active alarms.',
      bySeverity(() => true),
    ),
    gauge(
      'vakt_alarms_unacknowledged',
      'Active alarms that are neither acknowledged nor shelved.',
      bySeverity(({ acknowledged, shelved }) => !acknowledged && !shelved),
    ),
    gauge(
      'vakt_alarms_shelved',
      'Active alarms on the shelf.',
      bySeverity(({ shelved }) => shelved),
    ),
    gauge('vakt_alarm_faults', 'Active alarms of each name.', [
      ...registered.map(({ name }): Sample => [{ name }, 0]),
      ...alarms.map(({ name }): Sample => [{ name }, 1]),
    ]),
    counter(
      'vakt_events_total',
      'Events and alarms sent.',
      definitions.map(({ name, generated }) => [{ name }, generated]),
    ),
  ];
}
