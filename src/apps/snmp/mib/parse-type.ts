import { type Cursor, SyntaxFault } from './cursor.js';
import { numberOf, type Token } from './lexer.js';
import type { Range } from './model.js';
import type { TypeSource } from './source.js';

const SECOND_WORDS = new Map([
  ['OCTET', 'STRING'],
  ['BIT', 'STRING'],
  ['OBJECT', 'IDENTIFIER'],
]);
const MAX_NESTING = 8;
const MAX_LABEL_PARTS = 8;

function takeNumber(cursor: Cursor): number {
  const number = numberOf(cursor.peek());
  if (number === undefined) throw cursor.unexpected('a number');
  cursor.take();
  return number;
}

function parseBound(cursor: Cursor): number {
  if (cursor.accept('MIN')) return -Infinity;
  return cursor.accept('MAX') ? Infinity : takeNumber(cursor);
}

function parseRanges(cursor: Cursor): Range[] {
  const ranges: Range[] = [];
  do {
    const place = cursor.peek();
    const first = parseBound(cursor);
    const second = cursor.accept('..') ? parseBound(cursor) : first;
    if (first > second) cursor.findings.warn(place, `the range ${first}..${second} is backwards`);
    ranges.push([Math.min(first, second), Math.max(first, second)]);
    if (cursor.sees(',')) cursor.findings.warn(cursor.peek(), 'ranges are separated by "|"');
  } while (cursor.accept('|') || cursor.accept(','));
  cursor.expect(')');
  return ranges;
}

/** `up(1)`. Vendors also write `802.1x(2)` and `not ready(3)`. */
function parseLabel(cursor: Cursor): [Token, number] {
  const first = cursor.peek();
  let text = '';
  let parts = 0;
  while (!cursor.sees('(')) {
    const ends = cursor.sees('}') || cursor.sees(',') || parts++ === MAX_LABEL_PARTS;
    if (ends) throw new SyntaxFault(first, 'expected a label and its number, as in up(1)');
    text += cursor.take().text;
  }
  if (parts === 0) throw cursor.unexpected('a label');
  if (parts > 1 || !/^[a-z][a-zA-Z\d-]*$/.test(text)) {
    const rule = 'letters and digits, the first a lower-case letter';
    cursor.findings.warn(first, `the label ${text} should be ${rule}`);
  }
  cursor.expect('(');
  const number = takeNumber(cursor);
  cursor.expect(')');
  return [{ kind: 'word', text, at: first.at }, number];
}

function parseLabels(cursor: Cursor): Map<string, number> {
  const labels = new Map<string, number>();
  const numbers = new Set<number>();
  for (const [label, number] of cursor.list(() => parseLabel(cursor))) {
    const isRepeated = labels.has(label.text);
    if (isRepeated) cursor.findings.warn(label, `the label ${label.text} is used twice`);
    else if (numbers.has(number)) cursor.findings.warn(label, `${number} has two labels`);
    // The second number is a legal value too, so it needs a label of its own.
    labels.set(isRepeated ? `${label.text}-${number}` : label.text, number);
    numbers.add(number);
  }
  return labels;
}

function parseLimits(cursor: Cursor, type: TypeSource): void {
  if (cursor.sees('{')) type.labels = parseLabels(cursor);
  const isEnclosed = cursor.accept('(');
  if (cursor.sees('SIZE')) {
    const size = cursor.take();
    if (!isEnclosed) cursor.findings.warn(size, 'SIZE (…) belongs in parentheses');
    cursor.expect('(');
    type.sizes = parseRanges(cursor);
    if (isEnclosed) cursor.expect(')');
  } else if (isEnclosed) type.ranges = parseRanges(cursor);
}

function parseTag(cursor: Cursor): number | undefined {
  if (!cursor.accept('[')) return undefined;
  const isApplication = cursor.accept('APPLICATION');
  if (cursor.peek().kind === 'word') cursor.take();
  const number = takeNumber(cursor);
  cursor.expect(']');
  if (!cursor.accept('IMPLICIT')) cursor.accept('EXPLICIT');
  return isApplication ? number : undefined;
}

function parseName(cursor: Cursor): Token {
  const first = cursor.takeA('word', 'a type');
  const second = SECOND_WORDS.get(first.text);
  if (second) {
    cursor.expect(second);
    return { kind: 'word', text: `${first.text} ${second}`, at: first.at };
  }
  // In `MODULE.Name` the import says the same as the prefix.
  return cursor.accept('.') ? cursor.takeA('word', 'a type') : first;
}

/** Reads a type, with its labels, ranges or sizes. */
export function parseType(cursor: Cursor, depth = 0): TypeSource {
  if (depth > MAX_NESTING) throw new SyntaxFault(cursor.peek(), 'types are nested too deeply');
  const tag = parseTag(cursor);
  const name = parseName(cursor);
  if (name.text === 'SEQUENCE' && cursor.accept('OF')) {
    return { name: { ...name, text: 'SEQUENCE OF' }, entry: parseType(cursor, depth + 1).name };
  }
  if (name.text === 'SEQUENCE' || name.text === 'CHOICE') {
    const members = cursor.list(() => {
      const member = cursor.takeA('word', 'a name');
      parseType(cursor, depth + 1);
      return member;
    });
    return { name, members };
  }
  const type: TypeSource = { name, tag };
  parseLimits(cursor, type);
  return type;
}
