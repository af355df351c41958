import { z } from 'zod';

/** The `eva` section of a configuration. */
export const evaSchema = z.strictObject({
  /** What a start does with stored alarms: marks them `restored`, drops them, or leaves them be. */
  storedAlarms: z.enum(['restore', 'discard', 'keep']).default('restore'),
  /**
   * A fault raised `raises` times within `window` ms is held active until it is quiet that long.
   */
  flapDamping: z.strictObject({ raises: z.int().min(2), window: z.number().positive() }).optional(),
  /** More active alarms than this are refused with `too_many_alarms`. */
  maxAlarms: z.int().positive().default(1_000_000),
});

/** The `eva` section as it is written. */
export type EvaConfig = z.input<typeof evaSchema>;
/** The `eva` section with its defaults. */
export type EvaSettings = z.output<typeof evaSchema>;
