import { z } from 'zod';

/** The `supervisionAlarms` section of a configuration. Times are in milliseconds. */
export const supervisionAlarmsSchema = z.strictObject({
  /** How many failures in a row, with no stable run between them, make a restart loop. */
  restarts: z.int().min(1).default(3),
  /** How long a process, or the event loop, must run well to have recovered. */
  stableFor: z.number().positive().default(10_000),
  /** How long a mailbox must stay past its high-water mark, so that a burst raises nothing. */
  mailboxFor: z.number().min(0).default(1000),
  /** How long the event loop must stand still. False leaves it unwatched. */
  blockedFor: z.union([z.number().min(1).max(3_600_000), z.literal(false)]).default(1000),
});

/** The `supervisionAlarms` section as it is written. */
export type SupervisionAlarmsConfig = z.input<typeof supervisionAlarmsSchema>;
/** The `supervisionAlarms` section with its defaults. */
export type SupervisionAlarmsSettings = z.output<typeof supervisionAlarmsSchema>;
