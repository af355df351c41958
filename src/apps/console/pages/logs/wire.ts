/** The fields of a log that the console shows. */
export interface LogSummary {
  readonly name: string;
  readonly type: string;
  readonly adminStatus: 'up' | 'down';
  readonly operStatus: 'up' | 'down';
  readonly errorStatus: unknown;
  readonly records: number;
  readonly size: number;
  readonly maxSize: number;
}

/** A record of a log. */
export interface Entry {
  readonly time: number;
  readonly data: unknown;
}
