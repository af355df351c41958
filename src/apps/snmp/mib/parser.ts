import { mibError } from './diagnostics.js';
import { type Token, tokenize } from './lexer.js';
import type { Range } from './model.js';

/** A type as it is written. */
export interface TypeRef {
  readonly name: Token;
  readonly isTable?: boolean;
  ranges?: Range[];
  sizes?: Range[];
  labels?: Map<string, number>;
  hint?: string;
}

/** A definition that has an OID, with its clauses. */
export interface ValueDefinition {
  readonly name: Token;
  readonly macro: string;
  syntax?: TypeRef;
  readonly words: Map<string, Token>;
  readonly lists: Map<string, Token[]>;
  value: Token[];
}

/** A module as it is written. */
export interface ModuleSource {
  readonly name: Token;
  readonly imports: Map<string, Token>;
  readonly types: Map<string, TypeRef>;
  readonly values: Map<string, ValueDefinition>;
}

const WORD_CLAUSES = new Set(['ACCESS', 'MAX-ACCESS', 'DESCRIPTION', 'ENTERPRISE']);
const LIST_CLAUSES = new Set(['INDEX', 'AUGMENTS', 'DEFVAL', 'OBJECTS', 'VARIABLES']);

/** The number that a token stands for. */
export function numberOf(token: Token): number {
  if (token.kind === 'number') return Number(token.text);
  if (token.kind === 'hex') return Number.parseInt(token.text, 16);
  throw mibError(token, `expected a number, found ${token.text}`);
}

class Parser {
  readonly #tokens: Token[];
  #at = 0;

  constructor(tokens: Token[]) {
    this.#tokens = tokens;
  }

  modules(): ModuleSource[] {
    const modules = [this.#module()];
    while (this.#peek().kind !== 'end') modules.push(this.#module());
    return modules;
  }

  #peek(): Token {
    return this.#tokens[this.#at] as Token;
  }

  #take(): Token {
    const token = this.#peek();
    if (token.kind === 'end') throw mibError(token, 'the module ends too early');
    this.#at++;
    return token;
  }

  #accept(text: string): boolean {
    const found = this.#peek().text === text && this.#peek().kind !== 'string';
    if (found) this.#at++;
    return found;
  }

  #expect(...texts: string[]): void {
    for (const text of texts) {
      if (this.#accept(text)) continue;
      throw mibError(this.#peek(), `expected ${text}, found ${this.#peek().text}`);
    }
  }

  #skipPast(text: string): void {
    while (!this.#accept(text)) this.#take();
  }

  /** What stands in braces, without marks. */
  #list(): Token[] {
    const items: Token[] = [];
    this.#expect('{');
    for (let depth = 1; depth > 0; ) {
      const token = this.#take();
      if (token.kind !== 'mark') items.push(token);
      else depth += token.text === '{' ? 1 : token.text === '}' ? -1 : 0;
    }
    return items;
  }

  #module(): ModuleSource {
    const name = this.#take();
    const module: ModuleSource = { name, imports: new Map(), types: new Map(), values: new Map() };
    this.#expect('DEFINITIONS', '::=', 'BEGIN');
    if (this.#accept('EXPORTS')) this.#skipPast(';');
    if (this.#accept('IMPORTS')) this.#imports(module);
    while (!this.#accept('END')) {
      const name = this.#take();
      if (this.#accept('MACRO')) this.#skipPast('END');
      else if (this.#accept('::=')) module.types.set(name.text, this.#typeDefinition());
      else module.values.set(name.text, this.#valueDefinition(name));
    }
    return module;
  }

  #imports({ imports }: ModuleSource): void {
    const names: Token[] = [];
    while (!this.#accept(';')) {
      if (this.#accept('FROM')) {
        const from = this.#take();
        for (const { text } of names.splice(0)) imports.set(text, from);
      } else if (!this.#accept(',')) names.push(this.#take());
    }
  }

  #typeDefinition(): TypeRef {
    if (!this.#accept('TEXTUAL-CONVENTION')) return this.#type();
    const hint = this.#accept('DISPLAY-HINT') ? this.#take().text : undefined;
    this.#skipPast('SYNTAX');
    return { ...this.#type(), hint };
  }

  #type(): TypeRef {
    if (this.#accept('[')) this.#skipPast('IMPLICIT');
    const name = this.#take();
    if (name.text === 'SEQUENCE' && this.#accept('OF'))
      return { name: this.#take(), isTable: true };
    if (name.text === 'OCTET') this.#expect('STRING');
    if (name.text === 'OBJECT') this.#expect('IDENTIFIER');
    const type: TypeRef = { name };
    if (name.text === 'SEQUENCE' || name.text === 'CHOICE') this.#list();
    else if (this.#peek().text === '{') {
      const items = this.#list();
      type.labels = new Map();
      for (let at = 0; at < items.length; at += 2) {
        type.labels.set((items[at] as Token).text, numberOf(items[at + 1] ?? name));
      }
    } else if (this.#accept('(')) {
      if (this.#accept('SIZE')) {
        this.#expect('(');
        type.sizes = this.#ranges();
        this.#expect(')');
      } else type.ranges = this.#ranges();
    }
    return type;
  }

  #ranges(): Range[] {
    const ranges: Range[] = [];
    do {
      const low = numberOf(this.#take());
      ranges.push([low, this.#accept('..') ? numberOf(this.#take()) : low]);
    } while (this.#accept('|'));
    this.#expect(')');
    return ranges;
  }

  #valueDefinition(name: Token): ValueDefinition {
    const macro = this.#take().text;
    const definition: ValueDefinition = {
      name,
      macro,
      words: new Map(),
      lists: new Map(),
      value: [],
    };
    while (!this.#accept('::=')) {
      const { kind, text } = this.#take();
      if (kind !== 'word') continue;
      if (text === 'SYNTAX') definition.syntax = this.#type();
      else if (LIST_CLAUSES.has(text)) definition.lists.set(text, this.#list());
      else if (WORD_CLAUSES.has(text) && !definition.words.has(text)) {
        definition.words.set(text, this.#take());
      }
    }
    definition.value = macro === 'TRAP-TYPE' ? [this.#take()] : this.#list();
    return definition;
  }
}

/** Parses the modules in a MIB file. */
export function parseModules(source: string, file: string): ModuleSource[] {
  return new Parser(tokenize(source, file)).modules();
}
