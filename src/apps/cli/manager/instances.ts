// Instances as people write them: `linkTarget.docs` for `linkTarget.100.111.99.115`.
import { printable, VaktError } from '../../../runtime/index.js';
import {
  decodeIndex,
  encodeIndex,
  type IndexPart,
  type MibNode,
  type Mibs,
  type Oid,
  type Value,
} from '../../snmp/index.js';

const NAME_AND_INDEX = /^((?:([a-z][\w-]*)::)?[a-z][\w-]*)(\..*)$/i;
const PART = /\.(?:"([^"]*)"|'([^']*)'|([^."']+))/gy;
/** Printable ASCII, without the quote that would end it. */
const QUOTABLE = /^[ !#-~]*$/;

function indexOf(node: MibNode | undefined): readonly IndexPart[] | undefined {
  return node?.kind === 'column' ? node.parent?.index : undefined;
}

/** Takes the value of one index column from the front of `words`. */
function takeValue({ syntax }: MibNode, words: string[]): Value {
  if (syntax?.base === 'IpAddress' && !words[0]?.includes('.')) return words.splice(0, 4).join('.');
  const word = words.shift() ?? '';
  return syntax?.base !== 'OctetString' && /^\d+$/.test(word) ? Number(word) : word;
}

/** Turns an index that has text in it into numbers. Any other object is given back as it is. */
export function parseInstance(mibs: Mibs, text: string): string | Oid {
  const [, name, module, index = ''] = NAME_AND_INDEX.exec(text) ?? [];
  if (name === undefined || /^[\d.]*$/.test(index)) return text;
  if (module) mibs.load(module);
  const column = mibs.get(name);
  const matches = [...index.matchAll(PART)];
  const words = matches.map(([, double, single, bare = '']) => double ?? single ?? bare);
  const given: IndexPart[] = [];
  const key: Record<string, Value> = {};
  for (const part of indexOf(column) ?? []) {
    if (words.length === 0) break;
    given.push(part);
    key[part.node.name] = takeValue(part.node, words);
  }
  const isAllRead = words.length === 0 && matches.map(([whole]) => whole).join('') === index;
  if (isAllRead) return [...column.oid, ...encodeIndex(given, key)];
  throw new VaktError(
    'badarg',
    `${printable(index.slice(1))} is not an index of ${name}. Quote a text that has dots.`,
  );
}

function partText({ syntax }: MibNode, value: Value | undefined): string | undefined {
  if (syntax?.base !== 'OctetString') {
    return typeof value === 'number' || typeof value === 'string' ? String(value) : undefined;
  }
  return typeof value === 'string' && QUOTABLE.test(value) ? `"${value}"` : undefined;
}

/** An instance by name. An index with plain text in it is shown so; any other as numbers. */
export function formatInstance(mibs: Mibs, oid: Oid): string {
  const column = mibs.nodeAt(oid);
  const parts = indexOf(column) ?? [];
  const hasText = parts.some(({ node }) => node.syntax?.base === 'OctetString');
  const key = column && hasText ? decodeIndex(parts, oid.slice(column.oid.length)) : undefined;
  if (!column || !key) return mibs.nameOf(oid);
  const texts = parts.map(({ node }) => partText(node, key[node.name]));
  return texts.includes(undefined) ? mibs.nameOf(oid) : [column.name, ...texts].join('.');
}
