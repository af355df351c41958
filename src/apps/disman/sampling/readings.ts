import { dataKey } from '../../../runtime/index.js';
import type { Varbind, WireValue } from '../../snmp/index.js';

/** An SNMP integer. Only a Counter64 is a bigint. */
export type Whole = number | bigint;

/** One instance at one moment, with what shows whether it has started over. */
export interface Reading {
  readonly varbind: Varbind;
  /** The sysUpTime of its agent, if that was asked for and given. */
  readonly upTime?: number | undefined;
  /** The discontinuity object, if there is one besides sysUpTime. */
  readonly marker?: Varbind | undefined;
}

/** How a discontinuity object shows a break. */
export type MarkerType = 'timeTicks' | 'timeStamp' | 'dateAndTime';

/** The integer in a value, if it is one. */
export function wholeOf({ value }: WireValue): Whole | undefined {
  return typeof value === 'number' || typeof value === 'bigint' ? value : undefined;
}

/** The nearest Integer32. */
export function toInteger32(value: Whole): number {
  return Math.max(-(2 ** 31), Math.min(2 ** 31 - 1, Number(value)));
}

/** Whether two values have the same type and content. */
export function isSameValue(a: WireValue, b: WireValue): boolean {
  return a.type === b.type && (a.value === b.value || dataKey(a.value) === dataKey(b.value));
}

/** `b - a`. */
export function minus(b: Whole, a: Whole): Whole {
  return typeof a === 'number' && typeof b === 'number' ? b - a : BigInt(b) - BigInt(a);
}

/**
 * The change between two integers of one type. Counters and time ticks wrap. A gauge that falls
 * gives a negative change, or wraps too where the MIB asks for unsigned arithmetic.
 */
export function change(before: WireValue, after: WireValue, gauges: 'signed' | 'unsigned'): Whole {
  const difference = minus(after.value as Whole, before.value as Whole);
  if (typeof difference === 'bigint') return BigInt.asUintN(64, difference);
  const isSigned = after.type === 'Integer' || (after.type === 'Gauge32' && gauges === 'signed');
  return isSigned ? difference : difference >>> 0;
}

/** Whether the change between two readings means anything. */
export function isContinuous(before: Reading, after: Reading, marker?: MarkerType): boolean {
  if (before.varbind.type !== after.varbind.type) return false;
  if ((after.upTime ?? Infinity) < (before.upTime ?? 0)) return false;
  if (!before.marker || !after.marker) return true;
  if (marker !== 'timeTicks') return isSameValue(before.marker, after.marker);
  return (after.marker.value as number) >= (before.marker.value as number);
}
