import { DeltaQ } from './delta-q.js';

/** The standard normal value that leaves 2.5% on each side. */
const Z_95 = 1.959964;

/** The mean of some ΔQs, and the 95% confidence bounds of that mean. */
export interface ConfidenceBounds<Curve = DeltaQ> {
  readonly mean: Curve;
  readonly lower: Curve;
  readonly upper: Curve;
}

/** The mean and bounds of a window of ΔQs, bin by bin. Undefined for an empty window. */
export function confidenceBounds(window: readonly DeltaQ[]): ConfidenceBounds | undefined {
  if (window.length === 0) return undefined;
  const average = (curves: DeltaQ[]): DeltaQ =>
    DeltaQ.choice(curves.map((curve) => [1 / curves.length, curve]));
  const mean = average([...window]);
  const variance = average(
    window.map((curve) => curve.subtract(mean)).map((gap) => gap.multiply(gap)),
  );
  const bound = (side: number): DeltaQ =>
    new DeltaQ(
      mean.exponent,
      mean.cdf.map((level, bin) => {
        const margin = Z_95 * Math.sqrt((variance.cdf[bin] as number) / window.length);
        return Math.min(Math.max(level + side * margin, 0), 1);
      }),
    );
  return { mean, lower: bound(-1), upper: bound(1) };
}
