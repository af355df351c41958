import { describe } from '../describe.js';
import { VaktError } from '../errors.js';

/** The error for an argument that is not what it has to be. */
export function badarg(rule: string, value: unknown): VaktError {
  return new VaktError('badarg', `${rule}; got ${describe(value).slice(0, 200)}.`);
}

/** Refuses what is not a time. Zero or less is at once, and `Infinity` is never. */
export function checkDelay(delay: number): number {
  if (typeof delay === 'number' && !Number.isNaN(delay)) return delay;
  throw badarg('A delay or a timeout is a number of milliseconds', delay);
}
