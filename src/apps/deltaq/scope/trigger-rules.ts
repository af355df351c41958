import type { ProbeSettings } from '../config.js';
import type { TriggerKind } from '../messages.js';
import type { Window } from './channel.js';

/** Allows for rounding when a share is exactly what is asked. */
const SLACK = 1e-9;

function percent(share: number): string {
  return `${Number((100 * share).toPrecision(3))}%`;
}

/** What a window does wrong, in words, for each trigger that it sets off. */
export function violations(
  { qta, triggers }: ProbeSettings,
  { count, observed }: Window,
): Map<TriggerKind, string> {
  const found = new Map<TriggerKind, string>();
  if (triggers.load !== undefined && count > triggers.load) {
    found.set('load', `${count} samples in a window; at most ${triggers.load} are allowed`);
  }
  if (!qta || !observed) return found;
  const steps: [share: number, delay: number][] = [
    [0.25, qta.p25],
    [0.5, qta.p50],
    [0.75, qta.p75],
  ];
  const missed = steps.find(([share, delay]) => observed.at(delay) < share - SLACK);
  if (triggers.percentiles && missed) {
    const [share, delay] = missed;
    found.set(
      'percentiles',
      `${percent(observed.at(delay))} within ${delay} ms; ${percent(share)} must be`,
    );
  }
  if (triggers.failure && observed.failure > qta.maxFailure + SLACK) {
    found.set(
      'failure',
      `${percent(observed.failure)} failed; at most ${percent(qta.maxFailure)} may`,
    );
  }
  return found;
}
