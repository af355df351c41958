import { isUtf8 } from 'node:buffer';
import { printable } from '../../../runtime/index.js';
import type { Varbind } from '../codec/varbind.js';
import type { Mibs } from '../mib/mibs.js';
import type { MibNode, Syntax } from '../mib/model.js';
import { fromWire } from '../mib/values.js';
import { formatInteger, formatOctets } from './display-hint.js';

function twoDigits(number: number): string {
  return String(Math.floor(number)).padStart(2, '0');
}

function duration(ticks: number): string {
  const seconds = ticks / 100;
  const days = Math.floor(seconds / 86_400);
  const time = [(seconds / 3600) % 24, (seconds / 60) % 60, seconds % 60].map(twoDigits).join(':');
  return `${days > 0 ? `${days}d ` : ''}${time}.${twoDigits(ticks % 100)}`;
}

function numberText(node: MibNode | undefined, value: number | bigint): string {
  const { labels, hint = '' } = node?.syntax ?? {};
  for (const [label, number] of labels ?? []) if (number === value) return `${label}(${value})`;
  const text = formatInteger(hint, value) ?? String(value);
  return node?.units ? `${text} ${node.units}` : text;
}

function octetsText(syntax: Syntax | undefined, bytes: Buffer): string {
  const hint = syntax?.hint ?? '';
  const isTextHint = /^\d+[at]$/.test(hint);
  const hinted = isTextHint ? undefined : formatOctets(hint, bytes);
  if (hinted !== undefined) return hinted;
  const text = bytes.toString();
  const isText = isUtf8(bytes) && (isTextHint || !/[^\P{Cc}\t\r\n]/u.test(text));
  return isText ? text : `0x${bytes.toString('hex')}`;
}

function valueText(mibs: Mibs, varbind: Varbind): string {
  const node = mibs.nodeAt(varbind.oid);
  const syntax = node?.syntax;
  switch (varbind.type) {
    case 'TimeTicks':
      return `${varbind.value} (${duration(varbind.value)})`;
    case 'Integer':
    case 'Counter32':
    case 'Gauge32':
    case 'Counter64':
      return numberText(node, varbind.value);
    case 'ObjectIdentifier':
      return mibs.nameOf(varbind.value);
    case 'OctetString':
    case 'Opaque':
      if (syntax?.base === 'Bits') return (fromWire(syntax, varbind) as string[]).join(', ');
      return octetsText(syntax, varbind.value);
    default:
      return varbind.value ?? `<${varbind.type}>`;
  }
}

/** A value for people to read, on one line: with its label, its display hint and its units. */
export function formatVarbindValue(mibs: Mibs, varbind: Varbind): string {
  return printable(valueText(mibs, varbind));
}
