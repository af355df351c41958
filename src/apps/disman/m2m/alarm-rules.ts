import { crossPair, type PairState, type ThresholdPair } from '../sampling/crossing.js';
import { change, isContinuous, type Reading, type Whole } from '../sampling/readings.js';
import type { M2mAlarm } from './tables.js';

const STARTUP: Record<M2mAlarm['snmpAlarmStartupAlarm'], ThresholdPair['startup']> = {
  risingAlarm: 'rising',
  fallingAlarm: 'falling',
  risingOrFallingAlarm: 'risingOrFalling',
};

/**
 * Milliseconds between the readings of an alarm. A delta is read twice a period, as RFC 1451
 * advises, so that a burst across the end of a period is not missed.
 */
export function readingInterval({ snmpAlarmInterval, snmpAlarmSampleType }: M2mAlarm): number {
  return snmpAlarmInterval * (snmpAlarmSampleType === 'deltaValue' ? 500 : 1000);
}

/** The readings that span the last period, with a new one. A break starts them over. */
export function withReading(readings: readonly Reading[], reading: Reading): Reading[] {
  const last = readings.at(-1);
  return last && isContinuous(last, reading) ? [...readings.slice(-2), reading] : [reading];
}

/** The value to test, once the readings span a period. */
export function periodValue(alarm: M2mAlarm, readings: readonly Reading[]): Whole | undefined {
  if (alarm.snmpAlarmSampleType === 'absoluteValue') return readings.at(-1)?.varbind.value as Whole;
  const [first, , last] = readings;
  return first && last && change(first.varbind, last.varbind, 'signed');
}

/** The state of an alarm's thresholds after one more value. */
export function crossAlarm(
  alarm: M2mAlarm,
  before: PairState | undefined,
  value: Whole,
): PairState {
  const pair = {
    rising: alarm.snmpAlarmRisingThreshold,
    falling: alarm.snmpAlarmFallingThreshold,
    startup: STARTUP[alarm.snmpAlarmStartupAlarm],
  };
  return crossPair(pair, before, value);
}
