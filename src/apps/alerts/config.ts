import { z } from 'zod';

/** The most alerts that one window may count. */
export const MAX_ALERTS_PER_TIME = 1_000_000;

const maxAlertsPerTime = z.int().min(0).max(MAX_ALERTS_PER_TIME);
const windowTime = z.int32().min(0);
const names = z.array(z.string().min(1)).default([]);

/** A change to a manager's limit. */
export const limitSchema = z.strictObject({ maxAlertsPerTime, windowTime }).partial();

/** The `alerts` section of a configuration. */
export const alertsSchema = z.strictObject({
  /** So many alerts within `windowTime` seconds stop the flow. Zero in either means no limit. */
  maxAlertsPerTime: maxAlertsPerTime.default(0),
  windowTime: windowTime.default(0),
  /** How many alerts the log holds. Zero keeps none. */
  maxLogTableEntries: z.int().min(0).max(1_000_000).default(20_000),
  /** Targets and security names that are one manager, with one pin and one view of the log. */
  managers: z
    .array(limitSchema.extend({ name: z.string().min(1), targets: names, securityNames: names }))
    .refine(
      (managers) => new Set(managers.map(({ name }) => name)).size === managers.length,
      'two managers have the same name',
    )
    .default([]),
});

/** The `alerts` section as it is written. */
export type AlertsConfig = z.input<typeof alertsSchema>;
/** The `alerts` section with its defaults. */
export type AlertsSettings = z.output<typeof alertsSchema>;
