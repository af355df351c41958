import { isCleanExit } from '../process/reasons.js';
import type { Backoff, ChildSpec } from './child.js';

/** Which children restart with the one that ended. */
export type Strategy = 'one_for_one' | 'one_for_all' | 'rest_for_one' | 'simple_one_for_one';

/** Whether a child that ended with `reason` is to be restarted. */
export function needsRestart({ restart = 'permanent' }: ChildSpec, reason: unknown): boolean {
  return restart === 'permanent' || (restart === 'transient' && !isCleanExit(reason));
}

/** The children that a restart of `failed` takes in, in the order of their start. */
export function restartGroup<C>(strategy: Strategy, children: ReadonlySet<C>, failed: C): C[] {
  if (strategy !== 'one_for_all' && strategy !== 'rest_for_one') return [failed];
  const all = [...children];
  return strategy === 'one_for_all' ? all : all.slice(all.indexOf(failed));
}

/** Notes a restart at `now`, forgets those before the period, and counts the rest. */
export function countRestart(times: number[], now: number, period: number): number {
  times.push(now);
  while ((times[0] as number) < now - period) times.shift();
  return times.length;
}

/** How long to wait before a restart that follows `streak` others. */
export function backoffDelay({ initial, max, factor = 2 }: Backoff, streak: number): number {
  return Math.min(initial * factor ** streak, max);
}
