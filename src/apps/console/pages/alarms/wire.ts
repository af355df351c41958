/** The reply to an action on alarms. */
export interface Outcome {
  readonly done: number;
  /** The indexes that were not those of active alarms. */
  readonly missing: number[];
}
