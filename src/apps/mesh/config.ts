import { z } from 'zod';
import { messageOf } from '../../runtime/index.js';
import { sessionSchema } from '../snmp/index.js';
import { checkedLevels, isId, MAX_ID } from './checks.js';
import type { Threshold } from './messages.js';

/** The built-in types that measure the node itself. */
export const NODE_TYPES = ['eventLoopDelay', 'heap', 'rss', 'cpu', 'diskSpace'] as const;

/** The shortest time between two samples, and the time when none is given. */
export const MIN_INTERVAL = 10;
export const DEFAULT_INTERVAL = 5000;

const id = z.string().refine(isId, `expected one line of 1 to ${MAX_ID} bytes`);
const interval = z.number().min(MIN_INTERVAL);
const levels = z.union([z.number(), z.tuple([z.number(), z.number()]).readonly()]);

function levelsOf(kind: Threshold['kind']): typeof levels {
  return levels.superRefine((value, context) => {
    try {
      checkedLevels(kind, value);
    } catch (error) {
      context.addIssue({ code: 'custom', message: messageOf(error) });
    }
  });
}

/** How a sampled measurement runs. */
export const samplingSchema = z.strictObject({
  /** Milliseconds between samples. */
  interval: interval.optional(),
  /** A level, or the levels that trigger and clear. They become thresholds 1 and 2. */
  upper: levelsOf('upper').optional(),
  lower: levelsOf('lower').optional(),
  /** A description, such as the unit. */
  extra: z.string().optional(),
});

const measurement = z.discriminatedUnion('type', [
  samplingSchema.extend({ type: z.enum(NODE_TYPES).exclude(['diskSpace']) }),
  samplingSchema.extend({ type: z.literal('diskSpace'), dir: z.string().min(1).optional() }),
  samplingSchema.extend({
    type: z.literal('snmpVariable'),
    /** One of `agents`. */
    agent: z.string(),
    /** An instance, such as `ifInOctets.1`, or its OID. */
    object: z.string().min(1),
    /** Reports the change a second, in place of the value. */
    rate: z.boolean().optional(),
  }),
]);

/** The keys that concern mesh_server. */
export const serverSchema = z.strictObject({
  /** Milliseconds that a callback of an interface module may take. */
  callbackTimeout: z.number().positive().max(25_000).default(5000),
  /** How many recent values are kept for each measurement. */
  history: z.int().min(0).max(100_000).default(120),
  /** The most bytes in each of the three logs. */
  logSize: z.int().min(100_000).optional(),
});

/** The `mesh` section of a configuration. */
export const meshSchema = serverSchema
  .extend({
    /** Registers the built-in types, and measures this node with each of the first five. */
    builtIn: z.boolean().default(false),
    /** Milliseconds between samples, for a measurement that has no interval of its own. */
    interval: interval.default(DEFAULT_INTERVAL),
    /** More measurements of built-in types, or settings for those of `builtIn`, by id. */
    measurements: z.record(id, measurement).default({}),
    /** The agents that `snmpVariable` may ask, by name. */
    agents: z.record(id, sessionSchema).default({}),
  })
  .superRefine(({ measurements, agents }, context) => {
    for (const [measId, given] of Object.entries(measurements)) {
      if (given.type !== 'snmpVariable' || Object.hasOwn(agents, given.agent)) continue;
      const path = ['measurements', measId, 'agent'];
      context.addIssue({ code: 'custom', path, message: 'expected one of mesh.agents' });
    }
  });

/** The `mesh` section as it is written. */
export type MeshConfig = z.input<typeof meshSchema>;
/** The `mesh` section with its defaults. */
export type MeshSettings = z.output<typeof meshSchema>;
/** How a sampled measurement runs. */
export type SamplingOptions = z.input<typeof samplingSchema>;
