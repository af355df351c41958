import { z } from 'zod';

/** The longest name of a probe. */
export const MAX_NAME = 200;
/** The most probes on one node, and on the oscilloscope. */
export const MAX_PROBES = 1000;

const delay = z.number().positive();

const qta = z
  .strictObject({ p25: delay, p50: delay, p75: delay, maxFailure: z.number().min(0).max(1) })
  .refine(({ p25, p50, p75 }) => p25 <= p50 && p50 <= p75, 'expected p25 <= p50 <= p75');

/** The settings of one probe. */
export const probeSchema = z
  .strictObject({
    /** dMax is 2^exponent ms times bins. */
    exponent: z.int().min(-10).max(10).default(2),
    bins: z.int().min(1).max(16_384).default(250),
    /** The delays that 25, 50 and 75% must be within, and the share that may fail. */
    qta: qta.optional(),
    /** `load` is the most samples that a window may have. */
    triggers: z
      .strictObject({
        load: z.int().min(0).optional(),
        percentiles: z.boolean().default(false),
        failure: z.boolean().default(false),
      })
      .prefault({}),
  })
  .refine(({ qta, triggers }) => qta !== undefined || !(triggers.percentiles || triggers.failure), {
    path: ['triggers'],
    error: 'the percentiles and failure triggers need a qta',
  });

/** The `deltaq` section of a configuration. What an operator has set takes precedence. */
export const deltaqSchema = z.strictObject({
  /** The milliseconds that one ΔQ covers, and how many of them the mean is taken over. */
  window: z.number().min(100).default(1000),
  history: z.int().min(4).max(600).default(30),
  diagramFile: z.string().optional(),
  probes: z.record(z.string().min(1).max(MAX_NAME), probeSchema).default({}),
});

/** A probe's settings as they are written. */
export type ProbeConfig = z.input<typeof probeSchema>;
/** A probe's settings with their defaults. */
export type ProbeSettings = z.output<typeof probeSchema>;
/** The `deltaq` section as it is written. */
export type DeltaqConfig = z.input<typeof deltaqSchema>;
/** The `deltaq` section with its defaults. */
export type DeltaqSettings = z.output<typeof deltaqSchema>;

/** The settings of a probe that nobody has set. */
export const USUAL_PROBE: ProbeSettings = probeSchema.parse({});
