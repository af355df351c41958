import { Findings, type Place } from './diagnostics.js';
import type { Token } from './lexer.js';
import { MACROS } from './source.js';

/** Thrown to give up on one definition. It is no Error, since a bad file may raise thousands. */
export class SyntaxFault implements Place {
  readonly at: number;
  readonly message: string;

  constructor({ at }: Place, message: string) {
    this.at = at;
    this.message = message;
  }
}

/** A token as a message shows it. */
export function shown({ kind, text }: Token): string {
  if (kind === 'end') return 'the end of the file';
  return kind === 'string' ? 'a string' : `"${text.slice(0, 40)}"`;
}

/** A position in a file's tokens. */
export class Cursor {
  /** Those of the module that is being read. */
  findings = new Findings();
  readonly #tokens: readonly Token[];
  #at = 0;

  constructor(tokens: readonly Token[]) {
    this.#tokens = tokens;
  }

  get done(): boolean {
    return this.#at >= this.#tokens.length - 1;
  }

  peek(ahead = 0): Token {
    return this.#tokens[Math.min(this.#at + ahead, this.#tokens.length - 1)] as Token;
  }

  /** Whether a word or a mark comes next, or `ahead` tokens later. */
  sees(text: string, ahead = 0): boolean {
    const token = this.peek(ahead);
    return token.text === text && token.kind !== 'string';
  }

  take(): Token {
    if (this.done) throw this.unexpected('more');
    return this.#tokens[this.#at++] as Token;
  }

  accept(text: string): boolean {
    const found = this.sees(text);
    if (found) this.#at++;
    return found;
  }

  expect(text: string): void {
    if (!this.accept(text)) throw this.unexpected(`"${text}"`);
  }

  /** Takes a token that must be of this kind. */
  takeA(kind: Token['kind'], what: string): Token {
    if (this.peek().kind !== kind) throw this.unexpected(what);
    return this.take();
  }

  unexpected(wanted: string): SyntaxFault {
    const token = this.peek();
    if (token.kind === 'fault') return new SyntaxFault(token, token.text);
    return new SyntaxFault(token, `expected ${wanted}, found ${shown(token)}`);
  }

  /** Whether a definition starts here, or the module ends: where to go on after an error. */
  atBoundary(): boolean {
    if (this.done || this.sees('END')) return true;
    if (this.peek().kind !== 'word') return false;
    const { kind, text } = this.peek(1);
    if (kind === 'word' && (MACROS.has(text) || text === 'MACRO')) return true;
    if (this.sees('::=', 1)) return this.peek(2).kind === 'word' || this.sees('[', 2);
    return this.sees('OBJECT', 1) && this.sees('IDENTIFIER', 2) && this.sees('::=', 3);
  }

  /** Reads `{ item, item }`. A comma too many or too few is a warning. */
  list<T>(item: () => T): T[] {
    const items: T[] = [];
    let comma: Token | undefined;
    this.expect('{');
    while (!this.accept('}')) {
      if (this.sees(',')) {
        if (comma || items.length === 0) this.findings.warn(this.peek(), 'a comma too many');
        comma = this.take();
        continue;
      }
      const start = this.peek();
      const isSeparated = comma !== undefined || items.length === 0;
      items.push(item());
      if (!isSeparated) this.findings.warn(start, `a comma is missing before ${shown(start)}`);
      comma = undefined;
    }
    if (comma) this.findings.warn(comma, 'a comma too many');
    return items;
  }
}
