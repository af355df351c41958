import { type CallOf, globalName } from '../../runtime/index.js';
import type { ConfidenceBounds } from './algebra/bounds.js';
import type { ProbeConfig, ProbeSettings } from './config.js';

/** What stands in a batch in place of a delay. */
export const FAILED = -1;
export const TIMED_OUT = -2;

/** One probe's samples: pairs of 64-bit floats, a start time and then a delay. */
export interface SampleRun {
  readonly probe: string;
  readonly samples: Uint8Array;
  /** How many the node has had to drop since its last batch. */
  readonly dropped: number;
}

/** One execution of an outcome. Only a success has a delay. */
export interface ProbeSample {
  readonly start: number;
  readonly status: 'success' | 'timeout' | 'failure';
  readonly delay?: number;
}

/** A ΔQ as data: `new DeltaQ(exponent, cdf)` makes it one again. */
export interface ProbeCurve {
  readonly exponent: number;
  readonly cdf: number[];
}

/** What a probe saw in the window that ended at `time`. */
export interface ProbeWindow {
  readonly time: number;
  readonly count: number;
  readonly timeouts: number;
  readonly failures: number;
  readonly observed: ProbeCurve | undefined;
  readonly calculated: ProbeCurve | undefined;
}

/** What can fire. */
export type TriggerKind = keyof ProbeSettings['triggers'];

/** A probe in brief. `count` is of its last window. */
export interface ProbeSummary {
  readonly name: string;
  readonly settings: ProbeSettings;
  readonly count: number;
  readonly dropped: number;
  readonly firing: TriggerKind[];
}

/** A probe in full: its last window, and the mean and bounds over the recent ones. */
export interface ProbeView extends ProbeSummary {
  readonly last: ProbeWindow | undefined;
  readonly bounds: ConfidenceBounds<ProbeCurve> | undefined;
  /** The mean of the recent calculated ΔQs. */
  readonly calculatedMean: ProbeCurve | undefined;
}

/** A trigger that has fired. */
export interface FiredTrigger {
  readonly id: number;
  readonly probe: string;
  readonly kind: TriggerKind;
  readonly time: number;
  readonly cause: string;
}

/** The windows around a firing, with some of their samples. */
export interface TriggerSnapshot extends FiredTrigger {
  readonly settings: ProbeSettings;
  readonly windows: (ProbeWindow & { readonly samples: ProbeSample[] })[];
}

/** The messages that the oscilloscope takes. */
export interface ScopeProtocol {
  calls: {
    /** Replies with the dMax of each probe in the batch. */
    samples: CallOf<{ node: string; runs: SampleRun[] }, number[]>;
    configure_probe: CallOf<{ name: string; settings: ProbeConfig }, void>;
    remove_probe: CallOf<{ name: string }, void>;
    get_probes: CallOf<unknown, ProbeSummary[]>;
    get_probe: CallOf<{ name: string }, ProbeView>;
    set_diagram: CallOf<{ text: string }, void>;
    get_diagram: CallOf<unknown, string>;
    get_fired: CallOf<unknown, FiredTrigger[]>;
    get_snapshot: CallOf<{ id: number }, TriggerSnapshot>;
  };
  casts: Record<never, never>;
}

/** The oscilloscope's name. */
export const DELTAQ_SCOPE = globalName<ScopeProtocol>('deltaq_scope');

/**
 * The local name of the process to which the oscilloscope sends `{ type: 'dmax', probe, dMax }`.
 */
export const DELTAQ_PROBES = 'deltaq_probes';
