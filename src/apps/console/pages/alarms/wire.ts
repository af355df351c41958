import type { AlarmRow } from '../../wire.js';

/** The reply to an action on alarms. */
export interface Outcome {
  readonly done: number;
  /** The indexes that were not those of active alarms. */
  readonly missing: number[];
}

/** One thing that happened to an alarm. */
export interface HistoryEntry {
  readonly time: number;
  readonly action: string;
  readonly alarm: AlarmRow;
  readonly by?: string;
  readonly note?: string;
}
