import { isOid, isSubid, type Oid } from '../codec/oid.js';
import { SnmpError } from '../codec/status.js';
import type { WireValue } from '../codec/varbind.js';
import type { IndexPart, Syntax, Value } from './model.js';
import { checkValue, fromWire, toVarbind } from './values.js';

/** The cells of a row, or some of them, by column name. A missing one is a hole. */
export type Row = Readonly<Record<string, Value | undefined>>;

function isNumeric({ base }: Syntax): boolean {
  return base === 'Integer' || base === 'Gauge32' || base === 'Counter32' || base === 'TimeTicks';
}

/** SMIv1's NetworkAddress is an IpAddress that a 1 precedes in an index (RFC 1212, 4.1.6). */
function hasFamily({ base, conventions }: Syntax): boolean {
  return base === 'IpAddress' && conventions.includes('NetworkAddress');
}

/** How many sub-identifiers a part always takes, if that does not vary. */
function fixedLength(syntax: Syntax): number | undefined {
  if (isNumeric(syntax)) return 1;
  if (syntax.base === 'IpAddress') return 4;
  const [size, other] = syntax.sizes ?? [];
  return size && !other && size[0] === size[1] ? size[0] : undefined;
}

/** The instance part of the OIDs of a row, from its index columns (RFC 2578, 7.7). */
export function encodeIndex(parts: readonly IndexPart[], row: Row): Oid {
  const index: number[] = [];
  for (const { node, implied } of parts) {
    const { value } = toVarbind(node, node.oid, row[node.name]);
    if (hasFamily(node.syntax as Syntax)) index.push(1);
    if (typeof value === 'number' && isSubid(value)) index.push(value);
    else if (typeof value === 'string') index.push(...value.split('.').map(Number));
    else if (typeof value === 'object' && value !== null) {
      if (!implied && fixedLength(node.syntax as Syntax) === undefined) index.push(value.length);
      index.push(...value);
    } else {
      throw new SnmpError('wrongValue', `${node.name} cannot be ${value} in an index.`, node.name);
    }
  }
  return index;
}

function wireValue(syntax: Syntax, subids: Oid): WireValue | undefined {
  const { base } = syntax;
  if (isNumeric(syntax)) return { type: base as 'Integer', value: subids[0] as number };
  if (base === 'ObjectIdentifier') return isOid(subids) ? { type: base, value: subids } : undefined;
  if (subids.some((subid) => subid > 0xff)) return undefined;
  if (base === 'IpAddress') return { type: base, value: subids.join('.') };
  return { type: base === 'Opaque' ? base : 'OctetString', value: Buffer.from(subids) };
}

/** The index columns in an instance part. Undefined if no row could have it. */
export function decodeIndex(parts: readonly IndexPart[], index: Oid): Row | undefined {
  const key: Record<string, Value | undefined> = {};
  let at = 0;
  for (const { node, implied } of parts) {
    const syntax = node.syntax as Syntax;
    if (hasFamily(syntax) && index[at++] !== 1) return undefined;
    const length = fixedLength(syntax) ?? (implied ? index.length - at : index[at++]);
    if (length === undefined || at + length > index.length) return undefined;
    const wire = wireValue(syntax, index.slice(at, at + length));
    if (wire === undefined || checkValue(syntax, wire)) return undefined;
    key[node.name] = fromWire(syntax, wire);
    at += length;
  }
  return at === index.length ? key : undefined;
}
