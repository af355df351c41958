import { dataKey, type LogRecord } from '../../runtime/index.js';
import type { Alarm, AlarmEventExtra, Event } from '../eva/index.js';
import { type AlarmAction, actionOf, alarmOf } from './filters.js';

/** Selects the history of the alarms that match every field given. */
export interface AlarmHistoryQuery {
  readonly faultId?: unknown;
  readonly name?: string;
  readonly sender?: unknown;
  readonly from?: number | Date;
  readonly to?: number | Date;
  /** How many of the newest entries to give: 1,000 by default. */
  readonly limit?: number;
}

/** One thing that happened to an alarm. */
export interface AlarmHistoryEntry {
  readonly time: number;
  readonly action: AlarmAction;
  /** The alarm as it then stood. */
  readonly alarm: Alarm;
  /** The operator, if one did it. */
  readonly by?: string;
  readonly note?: string;
}

/** Makes the test of whether a record belongs to a history. */
export function concerns(query: AlarmHistoryQuery): (record: LogRecord) => boolean {
  const wanted = (['faultId', 'name', 'sender'] as const)
    .filter((field) => query[field] !== undefined)
    .map((field) => ({ field, key: dataKey(query[field]) }));
  return ({ data }) => {
    const alarm = alarmOf(data as Event);
    return !!alarm && wanted.every(({ field, key }) => dataKey(alarm[field]) === key);
  };
}

function entryOf({ time, data }: LogRecord): AlarmHistoryEntry {
  const event = data as Event;
  const action = actionOf(event) as AlarmAction;
  const alarm = alarmOf(event) as Alarm;
  const by = action === 'raised' ? undefined : (event.extra as AlarmEventExtra).by;
  const note = action === 'acknowledged' || action === 'shelved' ? alarm[action]?.note : undefined;
  return { time, action, alarm, ...(by && { by }), ...(note && { note }) };
}

function stage({ action }: AlarmHistoryEntry): number {
  return action === 'raised' ? 0 : action === 'cleared' ? 2 : 1;
}

/** Within a millisecond, an alarm's own life gives the order. */
function compare(a: AlarmHistoryEntry, b: AlarmHistoryEntry): number {
  return (
    a.time - b.time ||
    a.alarm.index - b.alarm.index ||
    a.alarm.count - b.alarm.count ||
    stage(a) - stage(b)
  );
}

/** One history from the records of several logs. What more than one of them took shows once. */
export function mergeHistory(logs: readonly LogRecord[][]): AlarmHistoryEntry[] {
  const [first = [], ...others] = logs.filter((records) => records.length > 0);
  if (others.length === 0) return first.map(entryOf);
  const taken = new Set<string>();
  const entries: AlarmHistoryEntry[] = [];
  for (const records of [first, ...others]) {
    const fresh = records.filter(({ data }) => !taken.has(dataKey(data)));
    for (const record of fresh) {
      taken.add(dataKey(record.data));
      entries.push(entryOf(record));
    }
  }
  return entries.sort(compare);
}
