import {
  DeltaQ,
  type ProbeCurve,
  type ProbeSettings,
  type ProbeView,
  type ProbeWindow,
} from '../../../deltaq/index.js';
import type { Live, Trace } from './wire.js';

/** More points than a plot is wide would show nothing more. */
const MAX_POINTS = 400;

function required(
  { p25, p50, p75, maxFailure }: NonNullable<ProbeSettings['qta']>,
  delay: number,
  dMax: number,
): number {
  const steps = [
    [p25, 0.25],
    [p50, 0.5],
    [p75, 0.75],
    [dMax, 1 - maxFailure],
  ] as const;
  return Math.max(0, ...steps.map(([from, share]) => (delay >= from ? share : 0)));
}

/** A window's curves, and any more, read off at the same delays. */
export function traceOf(
  { exponent, bins, qta }: ProbeSettings,
  window: ProbeWindow | undefined,
  more: Record<string, ProbeCurve> = {},
): Trace {
  const dMax = 2 ** exponent * bins;
  const points = Math.min(bins, MAX_POINTS);
  const grid = Array.from({ length: points + 1 }, (_, at) => (dMax * at) / points);
  const steps = qta ? [qta.p25, qta.p50, qta.p75].filter((delay) => delay < dMax) : [];
  const delays = [...new Set([...grid, ...steps])].sort((a, b) => a - b);
  const { time, count = 0, timeouts = 0, failures = 0, observed, calculated } = window ?? {};
  const curves = Object.entries({ observed, calculated, ...more }).flatMap(([name, curve]) => {
    const deltaQ = curve && new DeltaQ(curve.exponent, curve.cdf);
    return deltaQ ? [[name, delays.map((delay) => Number(deltaQ.at(delay).toFixed(4)))]] : [];
  });
  if (qta) curves.push(['qta', delays.map((delay) => required(qta, delay, dMax))]);
  return { time, count, timeouts, failures, delays, curves: Object.fromEntries(curves) };
}

/** A probe, ready to draw. */
export function liveOf({ name, settings, dropped, firing, last, bounds }: ProbeView): Live {
  return { name, settings, dropped, firing, ...traceOf(settings, last, { ...bounds }) };
}
