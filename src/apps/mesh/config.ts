import { z } from 'zod';

/** The `mesh` section of a configuration. */
export const meshSchema = z.strictObject({
  /** Milliseconds that a callback of an interface module may take. */
  callbackTimeout: z.number().positive().max(14_000).default(5000),
  /** How many recent values are kept for each measurement. */
  history: z.int().min(0).max(100_000).default(120),
});

/** The `mesh` section as it is written. */
export type MeshConfig = z.input<typeof meshSchema>;
