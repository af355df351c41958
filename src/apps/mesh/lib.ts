import { describe, VaktError } from '../../runtime/index.js';

function checkNumbers(values: readonly number[], least = 0): void {
  if (!Array.isArray(values)) {
    throw new VaktError('badarg', `Samples come in an array, not as ${describe(values)}.`);
  }
  for (const value of values) {
    if (Number.isFinite(value)) continue;
    throw new VaktError('badarg', `${describe(value)} is not a finite number.`);
  }
  checkSampleCount(values.length, least);
}

function checkSampleCount(count: number, least: number): void {
  if (count >= least) return;
  throw new VaktError('too_few_samples', `This takes at least ${least} samples, not ${count}.`);
}

/** Neumaier's summation, which carries along what each addition rounds off. */
function exactSum(values: readonly number[]): number {
  let total = 0;
  let lost = 0;
  for (const value of values) {
    const next = total + value;
    lost += Math.abs(total) >= Math.abs(value) ? total - next + value : value - next + total;
    total = next;
  }
  return Number.isFinite(total) ? total + lost : total;
}

function square(value: number): number {
  return value * value;
}

/** The weight of a new sample in an exponential average. */
function weightOf(granularity: number, period: number): number {
  if (granularity > 0 && period >= granularity) return (2 * granularity) / (granularity + period);
  const text = 'The time between samples must be above 0, and at most the moving time period.';
  throw new VaktError('badarg', text);
}

/** The sum of the samples. */
export function sum(samples: readonly number[]): number {
  checkNumbers(samples);
  return exactSum(samples);
}

/** The sum of the samples, and the sum of their squares. */
export function sumAndSquaresum(samples: readonly number[]): { sum: number; squareSum: number } {
  return { sum: sum(samples), squareSum: exactSum(samples.map(square)) };
}

/** The mean of one or more samples. */
export function sampleMean(samples: readonly number[]): number {
  checkNumbers(samples, 1);
  return exactSum(samples) / samples.length;
}

/** The mean and the unbiased variance of two or more samples. */
export function sampleMeanAndVariance(samples: readonly number[]): {
  mean: number;
  variance: number;
} {
  checkNumbers(samples, 2);
  const count = samples.length;
  const mean = exactSum(samples) / count;
  // Squares of the samples themselves would drown a small spread around a large mean.
  const deviations = samples.map((sample) => sample - mean);
  const squares = exactSum(deviations.map(square)) - square(exactSum(deviations)) / count;
  return { mean, variance: Math.max(squares, 0) / (count - 1) };
}

/** The unbiased variance of two or more samples. */
export function sampleVariance(samples: readonly number[]): number {
  return sampleMeanAndVariance(samples).variance;
}

/** The variance of the mean of two or more independent values. */
export function meanVariance(means: readonly number[]): number {
  return sampleVariance(means) / means.length;
}

/** The next exponentially weighted mean, for a sample every `granularity` over `period`. */
export function ewmaMean(
  sample: number,
  mean: number,
  granularity: number,
  period: number,
): number {
  checkNumbers([sample, mean, granularity, period]);
  return mean + weightOf(granularity, period) * (sample - mean);
}

/** The next exponentially weighted variance. `newMean` includes the sample. */
export function ewmaVariance(
  sample: number,
  newMean: number,
  variance: number,
  granularity: number,
  period: number,
): number {
  checkNumbers([sample, newMean, variance, granularity, period]);
  return variance + weightOf(granularity, period) * (square(sample - newMean) - variance);
}

/** The mean and sum of a window of `count` samples, after `sample` has replaced `oldest`. */
export function uwmaMean(
  sample: number,
  oldSum: number,
  oldest: number,
  count: number,
): { mean: number; sum: number } {
  checkNumbers([count]);
  checkSampleCount(count, 1);
  checkNumbers([sample, oldSum, oldest]);
  const newSum = exactSum([oldSum, -oldest, sample]);
  return { mean: newSum / count, sum: newSum };
}

/**
 * The variance and sums of a window of `count` samples, after `sample` has replaced `oldest`. A sum
 * of squares holds 16 digits, so samples near 1e9 need `origin`: a number near them, which has been
 * subtracted from every sample in the two sums, and is in those that are returned.
 */
export function uwmaVariance(
  sample: number,
  oldSum: number,
  oldSquareSum: number,
  oldest: number,
  count: number,
  origin = 0,
): { variance: number; sum: number; squareSum: number } {
  checkNumbers([sample, oldSum, oldSquareSum, oldest, count, origin]);
  checkSampleCount(count, 2);
  const [entering, leaving] = [sample - origin, oldest - origin];
  const newSum = exactSum([oldSum, -leaving, entering]);
  const squareSum = exactSum([oldSquareSum, -square(leaving), square(entering)]);
  const variance = Math.max(squareSum - square(newSum) / count, 0) / (count - 1);
  return { variance, sum: newSum, squareSum };
}
