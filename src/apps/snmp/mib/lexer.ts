import { mibError, type Position } from './diagnostics.js';

/** One token. The text of a string is what stands between its quotes. */
export interface Token extends Position {
  readonly kind: 'word' | 'number' | 'string' | 'hex' | 'binary' | 'mark' | 'end';
  readonly text: string;
}

const PATTERNS: [Token['kind'] | undefined, RegExp][] = [
  [undefined, /\s+|--.*/y],
  ['word', /[A-Za-z](?:\w|-(?!-))*/y],
  ['number', /-?\d+/y],
  ['string', /"([^"]*)"/y],
  ['hex', /'([\da-f\s]*)'h/iy],
  ['binary', /'([01\s]*)'b/iy],
  ['mark', /::=|\.\.|[^"\s]/y],
];

/** Splits a MIB file into tokens. */
export function tokenize(source: string, file: string): Token[] {
  const tokens: Token[] = [];
  let at = 0;
  let line = 1;
  let lineStart = 0;
  while (at < source.length) {
    const position = { file, line, column: at - lineStart + 1 };
    const start = at;
    for (const [kind, pattern] of PATTERNS) {
      pattern.lastIndex = at;
      const match = pattern.exec(source);
      if (match === null) continue;
      if (kind) tokens.push({ kind, text: match[1] ?? match[0], ...position });
      at = pattern.lastIndex;
      break;
    }
    if (at === start) throw mibError(position, 'this string has no closing quote');
    for (let passed = start; passed < at; passed++) {
      if (source[passed] !== '\n') continue;
      line++;
      lineStart = passed + 1;
    }
  }
  tokens.push({ kind: 'end', text: 'the end of the file', file, line, column: at - lineStart + 1 });
  return tokens;
}
