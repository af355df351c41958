import type { Notification } from '../codec/notification.js';
import { compareOids, type Oid, startsWith } from '../codec/oid.js';

/** A set of object instances. */
export interface View {
  contains(oid: Oid): boolean;
  /** False only if nothing under `prefix` is in the view, which lets a walk skip it. */
  mayContain(prefix: Oid): boolean;
}

/** Subtrees that a view holds or leaves out (RFC 3415, 2.4.2). */
export interface Family {
  readonly subtree: Oid;
  /** A bit for each number of the subtree; 0 lets any number match. Missing bits are 1. */
  readonly mask: Buffer;
  readonly included: boolean;
}

/** The view of the program itself. */
export const EVERYTHING: View = { contains: () => true, mayContain: () => true };
/** The view of one who may do nothing. */
export const NOTHING: View = { contains: () => false, mayContain: () => false };

/** Whether an OID and a family agree for as far as both go. */
function agrees({ subtree, mask }: Family, oid: Oid): boolean {
  for (let at = Math.min(subtree.length, oid.length) - 1; at >= 0; at--) {
    const mustMatch = (mask[at >> 3] ?? 0xff) & (0x80 >> (at & 7));
    if (mustMatch && subtree[at] !== oid[at]) return false;
  }
  return true;
}

/** The view in which the longest family that matches decides, and of equals the greatest. */
export function viewOf(families: readonly Family[]): View {
  const ranked = families.toSorted(
    (a, b) => b.subtree.length - a.subtree.length || compareOids(b.subtree, a.subtree),
  );
  const contains = (oid: Oid): boolean =>
    ranked.find((family) => family.subtree.length <= oid.length && agrees(family, oid))?.included ??
    false;
  const hasPartUnder = (prefix: Oid): boolean =>
    ranked.some(
      (family) =>
        family.included && family.subtree.length > prefix.length && agrees(family, prefix),
    );
  return { contains, mayContain: (prefix) => contains(prefix) || hasPartUnder(prefix) };
}

/** The part of a view that lies under some subtrees. */
export function narrowed(view: View, subtrees: readonly Oid[]): View {
  const isUnder = (oid: Oid): boolean => subtrees.some((subtree) => startsWith(oid, subtree));
  const leadsTo = (prefix: Oid): boolean => subtrees.some((subtree) => startsWith(subtree, prefix));
  return {
    contains: (oid) => isUnder(oid) && view.contains(oid),
    mayContain: (prefix) => (isUnder(prefix) || leadsTo(prefix)) && view.mayContain(prefix),
  };
}

/** Whether a view holds a notification, and all that it carries (RFC 3413, 3.3). */
export function holds(view: View | undefined, { oid, varbinds }: Notification): boolean {
  return view?.contains(oid) === true && varbinds.every((varbind) => view.contains(varbind.oid));
}
