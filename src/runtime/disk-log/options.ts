import { z } from 'zod';

/** The settings of a disk log that say how much it holds. */
export const diskLogKeys = {
  /** A full `wrap` log drops its oldest records; a full `halt` log takes no more. */
  kind: z.enum(['wrap', 'halt']).default('wrap'),
  /** The most bytes in all its files. */
  maxSize: z.int().min(256).default(1_000_000),
  /** How much of it a wrap frees. */
  wrapPercentage: z.int().min(1).max(100).default(5),
};

/** What `diskLog` takes. */
export const diskLogSchema = z.strictObject({
  name: z.string(),
  /** The directory in which the log has its folder. Without it the log is kept in memory. */
  dir: z.string().min(1).optional(),
  /** Whether it syncs by itself, a second after a write and when it stops. */
  fsync: z.boolean().default(true),
  ...diskLogKeys,
});

/** A disk log's settings as they are written. */
export type DiskLogOptions = z.input<typeof diskLogSchema>;
/** A disk log's settings with their defaults. */
export type DiskLogSettings = z.output<typeof diskLogSchema>;
