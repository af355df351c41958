import { thresholdCrossing } from '../../mesh/index.js';
import type { Whole } from './readings.js';

/** The two thresholds of a pair. */
export type Direction = 'rising' | 'falling';

/** A rising and a falling threshold, each of which arms the other. */
export interface ThresholdPair {
  readonly rising: number;
  readonly falling: number;
  /** Which of them may fire on the first value. */
  readonly startup: Direction | 'risingOrFalling';
}

/** What a pair remembers of the values so far. */
export interface PairState {
  readonly value: Whole;
  /** Whether each threshold has fired, and is not armed again yet. */
  readonly rising: boolean;
  readonly falling: boolean;
  /** The threshold that was reached last, whether it fired or not. */
  readonly reached: Direction | undefined;
  /** The threshold that this value fired. */
  readonly fired: Direction | undefined;
}

function crossing(
  { rising, falling }: ThresholdPair,
  direction: Direction,
  hasFired: boolean,
  value: Whole,
): 'trigger' | 'clear' | undefined {
  return thresholdCrossing(
    direction === 'rising'
      ? { kind: 'upper', trigger: rising, clear: falling, inclusive: true }
      : { kind: 'lower', trigger: falling, clear: rising, inclusive: true },
    hasFired,
    value,
  );
}

function reaches(pair: ThresholdPair, direction: Direction, value: Whole): boolean {
  return crossing(pair, direction, false, value) === 'trigger';
}

/** Whether a threshold counts as fired after one more value. */
function hasFired(
  pair: ThresholdPair,
  direction: Direction,
  before: PairState | undefined,
  value: Whole,
): boolean {
  if (before?.[direction]) return crossing(pair, direction, true, value) !== 'clear';
  if (!reaches(pair, direction, value)) return false;
  if (before) return !reaches(pair, direction, before.value);
  return pair.startup === direction || pair.startup === 'risingOrFalling';
}

/**
 * The state of a pair after one more value. Each threshold is one of MESH's. What RMON adds is the
 * start-up rule, and that a value which was past a threshold from the start has not crossed it.
 */
export function crossPair(
  pair: ThresholdPair,
  before: PairState | undefined,
  value: Whole,
): PairState {
  const rising = hasFired(pair, 'rising', before, value);
  const falling = hasFired(pair, 'falling', before, value);
  let fired: Direction | undefined;
  if (falling && !before?.falling) fired = 'falling';
  if (rising && !before?.rising) fired = 'rising';
  const isHigh = reaches(pair, 'rising', value);
  let reached = fired ?? before?.reached;
  if (isHigh !== reaches(pair, 'falling', value)) reached = isHigh ? 'rising' : 'falling';
  return { value, rising, falling, reached, fired };
}
