/** A step of the outcome diagram. */
export interface Step {
  readonly kind: 'outcome' | 'probe' | 'first' | 'all' | 'choice';
  readonly name: string;
  readonly branches?: readonly (readonly Step[])[];
  readonly chances?: readonly number[];
}

/** A probe's dMax, QTA and triggers. */
export interface Settings {
  readonly exponent: number;
  readonly bins: number;
  readonly qta?: { p25: number; p50: number; p75: number; maxFailure: number };
  readonly triggers: { load?: number; percentiles: boolean; failure: boolean };
}

/** A trigger that has fired. */
export interface Fired {
  readonly id: number;
  readonly probe: string;
  readonly kind: string;
  readonly time: number;
  readonly cause: string;
}

/** The reply of `GET /api/deltaq`. */
export interface Overview {
  readonly text: string;
  readonly diagram: readonly { readonly name: string; readonly steps: readonly Step[] }[];
  readonly probes: readonly { name: string; count: number; firing: string[] }[];
  readonly fired: readonly Fired[];
}

/** The curves that a plot can have. */
export type CurveName = 'observed' | 'calculated' | 'mean' | 'lower' | 'upper' | 'qta';

/** One window of a probe, ready to draw: each curve has a share for each of `delays`. */
export interface Trace {
  readonly time: number | undefined;
  readonly count: number;
  readonly timeouts: number;
  readonly failures: number;
  readonly delays: number[];
  readonly curves: Partial<Record<CurveName, number[]>>;
}

/** A probe as it is now. */
export interface Live extends Trace {
  readonly name: string;
  readonly settings: Settings;
  readonly dropped: number;
  readonly firing: string[];
}
