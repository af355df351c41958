import { isIPv4 } from 'node:net';
import { printable, VaktError } from '../../../runtime/index.js';
import type { Oid } from '../codec/oid.js';
import type { Varbind, WireValue } from '../codec/varbind.js';
import type { Mibs } from '../mib/mibs.js';
import type { BaseType, MibNode, Syntax } from '../mib/model.js';
import { isText, toVarbind } from '../mib/values.js';
import { resolveOid } from '../names.js';

/** The letters by which a type can be given, for an object that no loaded module defines. */
const LETTERS: Record<string, BaseType> = {
  i: 'Integer',
  u: 'Gauge32',
  c: 'Counter32',
  C: 'Counter64',
  t: 'TimeTicks',
  a: 'IpAddress',
  o: 'ObjectIdentifier',
  s: 'OctetString',
  x: 'OctetString',
};

function wrong(text: string, wanted: string): VaktError {
  return new VaktError('badarg', `"${printable(text)}" is not ${wanted}.`);
}

function whole(text: string, least: bigint, limit: bigint): bigint {
  if (/^-?\d+$/.test(text) && BigInt(text) >= least && BigInt(text) < limit) return BigInt(text);
  throw wrong(text, `a whole number from ${least} to ${limit - 1n}`);
}

function hexBytes(text: string): Buffer {
  const digits = text.replace(/^0x|[\s:]/gi, '');
  if (/^([\da-f]{2})*$/i.test(digits)) return Buffer.from(digits, 'hex');
  throw wrong(text, 'bytes in hexadecimal');
}

function plainValue(mibs: Mibs, type: BaseType, text: string): WireValue {
  switch (type) {
    case 'Integer':
      return { type, value: Number(whole(text, -(2n ** 31n), 2n ** 31n)) };
    case 'Gauge32':
    case 'Counter32':
    case 'TimeTicks':
      return { type, value: Number(whole(text, 0n, 2n ** 32n)) };
    case 'Counter64':
      return { type, value: whole(text, 0n, 2n ** 64n) };
    case 'ObjectIdentifier':
      return { type, value: resolveOid(mibs, text) };
    case 'IpAddress':
      if (!isIPv4(text)) throw wrong(text, 'an IPv4 address');
      return { type, value: text };
    default:
      return { type: type === 'Opaque' ? type : 'OctetString', value: Buffer.from(text) };
  }
}

/** What a text means by the object's own syntax, if that gives it more than its plain meaning. */
function declaredValue(syntax: Syntax, text: string): unknown {
  if (syntax.base === 'Bits') return text.split(/[\s,]+/).filter(Boolean);
  if (syntax.labels && !/^-?\d+$/.test(text)) return text.replace(/\(-?\d+\)$/, '');
  if ((syntax.base !== 'OctetString' && syntax.base !== 'Opaque') || isText(syntax))
    return undefined;
  if (/^(0x[\da-f]*|[\da-f]{2}(:[\da-f]{2})+)$/i.test(text)) return hexBytes(text);
  if (!syntax.conventions.includes('DateAndTime')) return undefined;
  if (/^\d{4}-\d\d-\d\dT/.test(text) && Date.parse(text)) return new Date(text);
  throw wrong(text, 'a time such as 2030-01-31T12:00:00Z');
}

/** A varbind from what a person typed. The type is the MIB's, unless a letter gives another. */
export function parseVarbind(
  mibs: Mibs,
  object: string | Oid,
  text: string,
  letter = '=',
): Varbind {
  const oid = resolveOid(mibs, object);
  if (letter === 'x') return { oid, type: 'OctetString', value: hexBytes(text) };
  const node = mibs.nodeAt(oid);
  const syntax = node?.syntax;
  const type = letter === '=' ? syntax?.base : Object.hasOwn(LETTERS, letter) && LETTERS[letter];
  if (type === false) throw wrong(letter, `a type: use one of ${Object.keys(LETTERS).join(' ')} =`);
  if (type === undefined) {
    const advice = 'Load its module, or give a type letter.';
    throw new VaktError('no_such_object', `The type of ${mibs.nameOf(oid)} is unknown. ${advice}`);
  }
  const declared =
    syntax?.base === type && letter !== 's' ? declaredValue(syntax, text) : undefined;
  if (declared !== undefined) return toVarbind(node as MibNode, oid, declared);
  return { oid, ...plainValue(mibs, type, text) };
}
