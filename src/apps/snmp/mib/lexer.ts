import type { Place } from './diagnostics.js';

/** One token. The text of a quoted one is what stands between its quotes. */
export interface Token extends Place {
  /** The text of a `fault` says why the file cannot be read past it. */
  readonly kind: 'word' | 'number' | 'string' | 'hex' | 'binary' | 'mark' | 'fault' | 'end';
  readonly text: string;
}

/** ASN.1 ends a comment at the next `--`. Many authors believe that it runs to the line's end. */
export type CommentRule = 'asn1' | 'line';

/** A file's tokens, of which the last is an `end` or a `fault`. */
export interface Lexed {
  readonly tokens: Token[];
  /** Where a token first follows a closed comment on its line: there the two rules differ. */
  readonly afterComment: Place | undefined;
}

const MAX_TOKENS = 2_000_000;

const NEWLINE = 0x0a;
const SPACE = 0x20;
const QUOTE = 0x22;
const APOSTROPHE = 0x27;
const DASH = 0x2d;
const UNDERSCORE = 0x5f;
const WORD = /(?:\w|-(?!-)){1,1024}/y;
const LITERAL = /'([\da-f\s]*)'([hb])?/iy;

function isDigit(code: number): boolean {
  return code >= 0x30 && code <= 0x39;
}

function isLetter(code: number): boolean {
  const lower = code | 0x20;
  return (lower >= 0x61 && lower <= 0x7a) || code === UNDERSCORE;
}

class Lexer {
  readonly #text: string;
  readonly #rule: CommentRule;
  #at = 0;
  /** The end of the last line that had a comment. */
  #commentLineEnd = -1;

  constructor(text: string, rule: CommentRule) {
    this.#text = text;
    this.#rule = rule;
  }

  run(): Lexed {
    const tokens: Token[] = [];
    let afterComment: Place | undefined;
    while (tokens.length < MAX_TOKENS) {
      const token = this.#next();
      tokens.push(token);
      if (token.at < this.#commentLineEnd) afterComment ??= token;
      if (token.kind === 'end' || token.kind === 'fault') return { tokens, afterComment };
    }
    const text = `the file has more than ${MAX_TOKENS} words and marks`;
    tokens.push({ kind: 'fault', text, at: this.#at });
    return { tokens, afterComment: undefined };
  }

  #next(): Token {
    this.#skipBlanks();
    const text = this.#text;
    const at = this.#at;
    if (at >= text.length) return { kind: 'end', text: '', at };
    const code = text.charCodeAt(at);
    const isNumeric = isDigit(code) || (code === DASH && isDigit(text.charCodeAt(at + 1)));
    if (isNumeric || isLetter(code)) return this.#word(isNumeric);
    if (code === QUOTE) return this.#string();
    return (code === APOSTROPHE && this.#literal()) || this.#mark();
  }

  #skipBlanks(): void {
    const text = this.#text;
    let at = this.#at;
    while (at < text.length) {
      const code = text.charCodeAt(at);
      // Word processors leave no-break spaces, and joined files leave byte-order marks.
      if (code <= SPACE || code === 0xa0 || code === 0xfeff) at++;
      else if (code === DASH && text.charCodeAt(at + 1) === DASH) at = this.#commentEnd(at);
      else break;
    }
    this.#at = at;
  }

  // A row of dashes counts as one `--`, whatever its length.
  #commentEnd(start: number): number {
    const text = this.#text;
    if (start > this.#commentLineEnd) {
      const newline = text.indexOf('\n', start);
      this.#commentLineEnd = newline < 0 ? text.length : newline;
    }
    if (this.#rule === 'line') return this.#commentLineEnd;
    for (let at = this.#pastDashes(start); at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code === NEWLINE) break;
      if (code === DASH && text.charCodeAt(at + 1) === DASH) return this.#pastDashes(at);
    }
    return this.#commentLineEnd;
  }

  #pastDashes(start: number): number {
    let at = start;
    while (this.#text.charCodeAt(at) === DASH) at++;
    return at;
  }

  #word(isNumeric: boolean): Token {
    const at = this.#at;
    WORD.lastIndex = at;
    WORD.test(this.#text);
    this.#at = WORD.lastIndex;
    const text = this.#text.slice(at, this.#at);
    return { kind: isNumeric && /^-?\d+$/.test(text) ? 'number' : 'word', text, at };
  }

  #string(): Token {
    const text = this.#text;
    const at = this.#at;
    let end = text.indexOf('"', at + 1);
    let hasQuotes = false;
    // Two quotes in a row stand for one.
    while (end >= 0 && text.charCodeAt(end + 1) === QUOTE) {
      end = text.indexOf('"', end + 2);
      hasQuotes = true;
    }
    if (end < 0) return { kind: 'fault', text: 'this string has no closing quote', at };
    this.#at = end + 1;
    const inner = text.slice(at + 1, end);
    return { kind: 'string', text: hasQuotes ? inner.replaceAll('""', '"') : inner, at };
  }

  #literal(): Token | undefined {
    const at = this.#at;
    LITERAL.lastIndex = at;
    const [, digits, radix = 'h'] = LITERAL.exec(this.#text) ?? [];
    if (digits === undefined) return undefined;
    this.#at = LITERAL.lastIndex;
    const kind = radix.toLowerCase() === 'h' ? 'hex' : 'binary';
    return { kind, text: digits.replace(/\s/g, ''), at };
  }

  #mark(): Token {
    const at = this.#at;
    let text = this.#text[at] as string;
    if (text === ':' && this.#text.startsWith('::=', at)) text = '::=';
    else if (text === '.' && this.#text[at + 1] === '.') text = '..';
    this.#at += text.length;
    return { kind: 'mark', text, at };
  }
}

/** Splits a MIB file into tokens. */
export function tokenize(text: string, rule: CommentRule): Lexed {
  return new Lexer(text, rule).run();
}

/** The number that a token stands for, in any radix. */
export function numberOf({ kind, text }: Token): number | undefined {
  if (kind === 'number') return Number(text);
  if (kind !== 'hex' && kind !== 'binary') return undefined;
  return Number.parseInt(`0${text}`, kind === 'hex' ? 16 : 2);
}
