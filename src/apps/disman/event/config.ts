import { z } from 'zod';
import { SEVERITIES } from '../../eva/index.js';
import { objectName, text } from '../fields.js';
import { ALARM_STATES, type AlarmState, COMPARISONS } from './cells.js';

/** The owner of the rows that the program makes, unless it names another. */
export const DEFAULT_OWNER = 'vakt';

const name = text(32).min(1);
const identity = { name, owner: text(32).default(DEFAULT_OWNER) };
/** An event or a group of objects, which has the same owner as what names it. */
const reference = name.optional();
const instance = { object: objectName, wildcard: z.boolean().default(false) };
const destination = {
  /** Selects the targets with this tag. By default the object is this agent's. */
  tag: text(255).optional(),
  context: text(32).optional(),
  contextWildcard: z.boolean().optional(),
};

const threshold = z
  .strictObject({
    rising: z.int32(),
    falling: z.int32(),
    deltaRising: z.int32(),
    deltaFalling: z.int32(),
    startup: z.enum(['rising', 'falling', 'risingOrFalling']),
    risingEvent: name,
    fallingEvent: name,
    deltaRisingEvent: name,
    deltaFallingEvent: name,
    objects: name,
  })
  .partial()
  .refine(
    ({
      rising = Infinity,
      falling = -Infinity,
      deltaRising = Infinity,
      deltaFalling = -Infinity,
    }) => falling <= rising && deltaFalling <= deltaRising,
    'a falling threshold is above its rising one',
  );

/** A trigger, in a configuration or in `setTrigger`. */
export const triggerSchema = z
  .strictObject({
    ...identity,
    ...instance,
    ...destination,
    comment: text(255).optional(),
    enabled: z.boolean().default(true),
    /** Seconds between samples: 600 by default. */
    frequency: z.uint32().min(1).optional(),
    sample: z.enum(['absolute', 'delta']).default('absolute'),
    discontinuity: z
      .strictObject({
        ...instance,
        type: z.enum(['timeTicks', 'timeStamp', 'dateAndTime']).default('timeStamp'),
      })
      .optional(),
    objects: reference,
    existence: z
      .strictObject({
        tests: z.array(z.enum(['present', 'absent', 'changed'])).optional(),
        startup: z.array(z.enum(['present', 'absent'])).optional(),
        event: reference,
        objects: reference,
      })
      .optional(),
    boolean: z
      .strictObject({
        comparison: z.enum(COMPARISONS),
        value: z.int32(),
        startup: z.boolean().optional(),
        event: reference,
        objects: reference,
      })
      .optional(),
    threshold: threshold.optional(),
    /** An EVA alarm for each instance, active while the instance is in a state. */
    alarm: z
      .strictObject({
        while: z.enum(Object.keys(ALARM_STATES) as AlarmState[]),
        name: text(255).min(1).optional(),
        severity: z.enum(SEVERITIES).optional(),
      })
      .optional(),
  })
  .refine(
    (trigger) => trigger.existence || trigger.boolean || trigger.threshold,
    'a trigger needs existence, boolean or threshold',
  );

/** An event, in a configuration or in `setEvent`. */
export const eventSchema = z.strictObject({
  ...identity,
  comment: text(255).optional(),
  enabled: z.boolean().default(true),
  /** `trap` is by default the notification of the Event MIB that suits the test. */
  notification: z.strictObject({ trap: objectName.optional(), objects: reference }).optional(),
  set: z.strictObject({ ...instance, ...destination, value: z.int32() }).optional(),
});

/** A group of objects to add to notifications, in a configuration or in `setObjects`. */
export const objectsSchema = z.strictObject({
  ...identity,
  objects: z.array(z.strictObject(instance)).min(1).max(128),
});

/** A trigger of the Event MIB. */
export type TriggerConfig = z.input<typeof triggerSchema>;
/** What a trigger fires. */
export type TriggerEventConfig = z.input<typeof eventSchema>;
/** Objects that a trigger adds to its notifications. */
export type TriggerObjectsConfig = z.input<typeof objectsSchema>;
