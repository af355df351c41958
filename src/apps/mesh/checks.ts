import { describe, encode, VaktError } from '../../runtime/index.js';
import type { Threshold, ThresholdValue } from './messages.js';

/** The most bytes in an id. More would not fit in the index of an SNMP table. */
export const MAX_ID = 100;
/** The most bytes in a description, a resource or a list of arguments. */
const MAX_DATA = 64 * 1024;
/** The largest count that SNMP can show. */
export const MAX_COUNT = 2 ** 31 - 1;

function badarg(expected: string, value: unknown): VaktError {
  return new VaktError('badarg', `${expected}, not ${describe(value).slice(0, 60) || 'empty'}.`);
}

/** Whether a value can name a type, a measurement or a threshold. */
export function isId(id: unknown): id is string {
  const isLine = typeof id === 'string' && /^[^\p{Cc}\p{Cs}]+$/u.test(id);
  return isLine && Buffer.byteLength(id) <= MAX_ID;
}

export function checkId(field: string, id: unknown): void {
  if (!isId(id)) throw badarg(`${field} is one line of 1 to ${MAX_ID} bytes`, id);
}

export function checkCount(field: string, count: unknown): void {
  if (count === Infinity || (Number.isInteger(count) && (count as number) >= 0)) return;
  throw badarg(`${field} is a whole number from 0 up, or Infinity`, count);
}

export function checkAdminState(state: unknown, allowed: readonly unknown[]): void {
  if (allowed.includes(state)) return;
  const text = `The state is one of ${allowed.join(', ')}, not ${describe(state)}.`;
  throw new VaktError('bad_admin_state', text);
}

/** Refuses fields that cannot be stored, or are too large. */
export function checkFields(fields: Record<string, unknown>): void {
  for (const [field, value] of Object.entries(fields)) {
    const { length } = encode({ [field]: value });
    if (length <= MAX_DATA) continue;
    throw new VaktError('too_large', `${field} is ${length} bytes; the limit is ${MAX_DATA}.`);
  }
}

/** The levels of a threshold. A pair must clear on the near side of where it triggers. */
export function checkedLevels(
  kind: Threshold['kind'],
  value: ThresholdValue,
): Pick<Threshold, 'kind' | 'trigger' | 'clear'> {
  if (kind !== 'upper' && kind !== 'lower') throw badarg('A threshold is upper or lower', kind);
  const pair: unknown[] = Array.isArray(value) ? value : [value, value];
  if (pair.length !== 2 || !pair.every(Number.isFinite)) {
    throw badarg('A threshold is a finite number, or two: [trigger, clear]', value);
  }
  const [trigger, clear] = pair as [number, number];
  if (kind === 'upper' ? clear <= trigger : clear >= trigger) return { kind, trigger, clear };
  const side = kind === 'upper' ? 'below' : 'above';
  throw badarg(`The ${kind} threshold ${trigger} clears at or ${side} that level`, clear);
}
