import { printable, VaktError } from '../../../runtime/index.js';

/** An object identifier, or the index part of one. */
export type Oid = readonly number[];

/** The most sub-identifiers in an OID, and the largest of them (RFC 2578, 3.5). */
export const MAX_OID_LENGTH = 128;
export const MAX_SUBID = 2 ** 32 - 1;

/** Orders OIDs as a walk does. */
export function compareOids(a: Oid, b: Oid): number {
  const shared = Math.min(a.length, b.length);
  for (let at = 0; at < shared; at++) {
    if (a[at] !== b[at]) return (a[at] as number) - (b[at] as number);
  }
  return a.length - b.length;
}

/** Whether `oid` is `prefix` or lies under it. */
export function startsWith(oid: Oid, prefix: Oid): boolean {
  if (oid.length < prefix.length) return false;
  for (let at = prefix.length - 1; at >= 0; at--) if (oid[at] !== prefix[at]) return false;
  return true;
}

/** Whether a number can be a sub-identifier. */
export function isSubid(value: unknown): value is number {
  return Number.isInteger(value) && (value as number) >= 0 && (value as number) <= MAX_SUBID;
}

/** Whether a value is an OID that BER can carry. */
export function isOid(value: unknown): value is Oid {
  if (!Array.isArray(value) || value.length > MAX_OID_LENGTH || !value.every(isSubid)) return false;
  const [first = 3, second = 0] = value;
  return first === 2 || (first < 2 && second < 40);
}

/** Reads dotted numbers, with or without a leading dot. */
export function parseOid(text: string): Oid {
  const oid = /^\.?\d+(\.\d+)*$/.test(text) && text.replace(/^\./, '').split('.').map(Number);
  if (isOid(oid)) return oid;
  throw new VaktError('bad_oid', `"${printable(text)}" is not an object identifier.`);
}
