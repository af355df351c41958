import { z } from 'zod';
import { eventSchema, objectsSchema, triggerSchema } from './event/config.js';
import { m2mSchema } from './m2m/config.js';

/** The `disman` section of a configuration. */
export const dismanSchema = z.strictObject({
  /** The lowest frequency that a trigger can be given, in seconds. */
  sampleMinimum: z.int32().min(1).default(1),
  /** The most instances that all triggers may follow together. Zero means the agent's own limit. */
  instanceMaximum: z.uint32().default(0),
  /** Sends mteTriggerFailure and mteEventSetFailure. */
  failureNotifications: z.boolean().default(false),
  triggers: z.array(triggerSchema).default([]),
  events: z.array(eventSchema).default([]),
  objects: z.array(objectsSchema).default([]),
  m2m: m2mSchema.prefault({}),
});

/** The `disman` section as it is written. */
export type DismanConfig = z.input<typeof dismanSchema>;
/** The `disman` section with its defaults. */
export type DismanSettings = z.output<typeof dismanSchema>;
