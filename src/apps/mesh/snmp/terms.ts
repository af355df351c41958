import { describe, VaktError } from '../../../runtime/index.js';

const MAX_DEPTH = 32;

const SPACE = /\s*/y;
const NUMBER = /[-+]?\d+(\.\d+)?(e[-+]?\d+)?/iy;
const ATOM = /[a-z][\w@]*/y;
const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/suy;
const ESCAPES: Record<string, string> = { b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };
const CONSTANTS = new Map<string, unknown>([
  ['true', true],
  ['false', false],
  ['null', null],
  ['undefined', undefined],
]);

function unquote(quoted: string): string {
  return quoted
    .slice(1, -1)
    .replace(/\\(?:u([\da-fA-F]{4})|(.))/gs, (_, code: string | undefined, character: string) =>
      code ? String.fromCharCode(Number.parseInt(code, 16)) : (ESCAPES[character] ?? character),
    );
}

class TermReader {
  readonly #text: string;
  #at = 0;

  constructor(text: string) {
    this.#text = text;
  }

  whole(): unknown {
    const term = this.#term(0);
    this.#skip('.');
    this.#match(SPACE);
    if (this.#at < this.#text.length) this.#fail('the end');
    return term;
  }

  #term(depth: number): unknown {
    if (depth > MAX_DEPTH) this.#fail(`at most ${MAX_DEPTH} levels`);
    if (this.#skip('[')) return this.#list(']', () => this.#term(depth + 1));
    if (this.#skip('{')) return this.#braces(depth + 1);
    const number = this.#match(NUMBER);
    if (number && Number.isFinite(Number(number))) return Number(number);
    if (number) this.#fail('a finite number');
    const quoted = this.#match(QUOTED);
    if (quoted) return unquote(quoted);
    const atom = this.#match(ATOM) ?? this.#fail('a term');
    return CONSTANTS.has(atom) ? CONSTANTS.get(atom) : atom;
  }

  /** A tuple, or a record if its first item is followed by a colon. */
  #braces(depth: number): unknown {
    let isRecord: boolean | undefined;
    const items = this.#list('}', () => {
      const first = this.#term(depth);
      const hasColon = this.#skip(':');
      isRecord ??= hasColon;
      if (hasColon !== isRecord) this.#fail(isRecord ? 'a colon' : 'a comma');
      if (isRecord && typeof first !== 'string') this.#fail('a name before the colon');
      return isRecord ? [first, this.#term(depth)] : first;
    });
    return isRecord === false ? items : Object.fromEntries(items as [string, unknown][]);
  }

  #list(end: string, item: () => unknown): unknown[] {
    const items: unknown[] = [];
    if (this.#skip(end)) return items;
    do items.push(item());
    while (this.#skip(','));
    return this.#skip(end) ? items : this.#fail(`a comma or ${end}`);
  }

  #skip(sign: string): boolean {
    this.#match(SPACE);
    const isNext = this.#text.startsWith(sign, this.#at);
    if (isNext) this.#at += sign.length;
    return isNext;
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.#at;
    const [found] = pattern.exec(this.#text) ?? [];
    this.#at += found?.length ?? 0;
    return found;
  }

  #fail(expected: string): never {
    const text = `Expected ${expected} at character ${this.#at + 1} of ${describe(this.#text)}.`;
    throw new VaktError('bad_term', text);
  }
}

/**
 * Reads a literal: a number, an atom, a string, a list, a tuple or JSON. An atom becomes a string
 * and a tuple an array. Nothing is evaluated.
 */
export function parseTerm(text: string): unknown {
  return new TermReader(text).whole();
}

/** Data as a literal that `parseTerm` reads back. What has no literal is described in a string. */
export function formatTerm(term: unknown): string {
  if (typeof term === 'string') {
    const isAtom = /^[a-z][\w@]*$/.test(term) && !CONSTANTS.has(term);
    return isAtom ? term : JSON.stringify(term);
  }
  if (typeof term !== 'object' || term === null) return String(term);
  if (Array.isArray(term)) return `[${term.map(formatTerm)}]`;
  if (Object.getPrototypeOf(term) !== Object.prototype) return JSON.stringify(describe(term));
  const fields = Object.entries(term).map(([key, value]) => [key, value].map(formatTerm).join(':'));
  return `{${fields}}`;
}
