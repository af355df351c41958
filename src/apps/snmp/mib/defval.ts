import { isIPv4 } from 'node:net';
import { isOid, type Oid } from '../codec/oid.js';
import type { WireValue } from '../codec/varbind.js';
import { numberOf, type Token } from './lexer.js';
import type { Syntax, Value } from './model.js';
import { nodeOf } from './resolve-oids.js';
import type { Scope } from './scope.js';
import { checkValue, fromWire } from './values.js';

function octetsOf({ kind, text }: Token): Buffer | undefined {
  if (kind === 'string') return Buffer.from(text);
  if (kind === 'hex') return Buffer.from(text.length % 2 === 0 ? text : `${text}0`, 'hex');
  if (kind !== 'binary') return undefined;
  const groups = text.match(/.{1,8}/g) ?? [];
  return Buffer.from(groups.map((bits) => Number.parseInt(bits.padEnd(8, '0'), 2)));
}

function addressOf(tokens: readonly Token[]): string | undefined {
  const [first] = tokens;
  const dotted = tokens.map(({ text }) => text).join('.');
  const address = first?.kind === 'hex' ? octetsOf(first)?.join('.') : dotted;
  return address && isIPv4(address) ? address : undefined;
}

function oidOf(scope: Scope, tokens: readonly Token[]): Oid | undefined {
  const first = tokens[0] as Token;
  const arcs = tokens.flatMap((token) => numberOf(token) ?? []);
  if (first.kind === 'number') return arcs;
  if (first.text === 'iso') return [1, ...arcs];
  const found = first.kind === 'word' ? scope.lookUp(first, 'values') : undefined;
  return found && nodeOf(found.scope, first, found)?.oid.concat(arcs);
}

function counter64Of({ kind, text }: Token): bigint | undefined {
  if (kind !== 'number' && kind !== 'hex') return undefined;
  const value = text.length > 20 ? -1n : BigInt(kind === 'hex' ? `0x0${text}` : text);
  return value === BigInt.asUintN(64, value) ? value : undefined;
}

function wireOf(scope: Scope, syntax: Syntax, tokens: readonly Token[]): WireValue['value'] {
  const first = tokens[0] as Token;
  switch (syntax.base) {
    case 'OctetString':
    case 'Opaque':
    case 'Bits':
      return octetsOf(first) ?? null;
    case 'IpAddress':
      return addressOf(tokens) ?? null;
    case 'Counter64':
      return counter64Of(first) ?? null;
    case 'ObjectIdentifier': {
      const oid = oidOf(scope, tokens);
      return isOid(oid) ? oid : null;
    }
    default:
      return syntax.labels?.get(first.text) ?? numberOf(first) ?? null;
  }
}

/** The value of a DEFVAL clause, as a program sees it. Undefined if the object cannot have it. */
export function defvalOf(
  scope: Scope,
  syntax: Syntax,
  tokens: readonly Token[],
): Value | undefined {
  const isBits = syntax.base === 'Bits';
  if (isBits && tokens.every(({ text }) => syntax.labels?.has(text))) {
    return tokens.map(({ text }) => text);
  }
  const value = tokens.length === 0 ? null : wireOf(scope, syntax, tokens);
  const wire = { type: isBits ? 'OctetString' : syntax.base, value } as WireValue;
  if (value === null) return undefined;
  // Standard modules have all zeros for "no time yet", which no manager could write.
  const isNoTime = syntax.conventions.includes('DateAndTime') && Buffer.isBuffer(value);
  return !isNoTime && checkValue(syntax, wire) ? undefined : fromWire(syntax, wire);
}
