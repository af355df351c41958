import { VaktError } from '../../../runtime/index.js';
import type { Diagram, DiagramStep } from './model.js';
import { diagramError, type Token, tokenize } from './tokens.js';

const MAX_LENGTH = 100_000;
/** This also bounds how deep steps and references can nest. */
const MAX_STEPS = 500;

const OPERATORS = new Map<string, 'first' | 'all' | 'choice'>([
  ['f', 'first'],
  ['a', 'all'],
  ['p', 'choice'],
]);

class Parser {
  readonly #tokens: Token[];
  /** The names of probes and operators. */
  readonly #defined = new Set<string>();
  /** For each probe, where it uses others. */
  readonly #uses = new Map<string, Token[]>();
  #current: Token[] = [];
  #at = 0;
  #steps = 0;

  constructor(text: string) {
    this.#tokens = tokenize(text);
  }

  diagram(): Diagram {
    const probes: { name: string; steps: DiagramStep[] }[] = [];
    while (this.#next.kind !== 'end') {
      if (probes.at(-1)?.name === 'system')
        throw diagramError(this.#next, 'nothing may follow the system');
      const name = this.#define(this.#take('name', 'the name of a probe'));
      this.#current = [];
      this.#uses.set(name, this.#current);
      this.#expect('=');
      probes.push({ name, steps: this.#chain() });
      if (name === 'system') this.#accept(';');
      else this.#expect(';');
    }
    const checked = new Set<string>();
    for (const { name } of probes) this.#checkUses([name], checked);
    return probes;
  }

  get #next(): Token {
    return this.#tokens[this.#at] as Token;
  }

  #accept(mark: string): boolean {
    const found = this.#next.kind === 'mark' && this.#next.text === mark;
    if (found) this.#at++;
    return found;
  }

  #expect(mark: string): void {
    if (!this.#accept(mark))
      throw diagramError(this.#next, `expected ${mark} but found ${this.#next.text}`);
  }

  #take(kind: Token['kind'], what: string): Token {
    const token = this.#next;
    if (token.kind !== kind) throw diagramError(token, `expected ${what} but found ${token.text}`);
    this.#at++;
    return token;
  }

  #define(name: Token): string {
    if (this.#defined.has(name.text)) throw diagramError(name, `${name.text} is defined twice`);
    this.#defined.add(name.text);
    return name.text;
  }

  #separated<T>(separator: string, read: () => T): T[] {
    const items = [read()];
    while (this.#accept(separator)) items.push(read());
    return items;
  }

  #chain(): DiagramStep[] {
    return this.#separated('->', () => this.#step());
  }

  // Only the colon makes s, f, a or p a keyword, so they are good names too.
  #step(): DiagramStep {
    const first = this.#take('name', 'an outcome, a probe or an operator');
    if (++this.#steps > MAX_STEPS)
      throw diagramError(first, `a diagram has at most ${MAX_STEPS} steps`);
    if (!this.#accept(':')) return { kind: 'outcome', name: first.text };
    const name = this.#take('name', 'a name');
    const kind = OPERATORS.get(first.text);
    if (kind) return this.#operator(kind, name);
    if (first.text !== 's')
      throw diagramError(first, `expected s, f, a or p before the colon but found ${first.text}`);
    this.#current.push(name);
    return { kind: 'probe', name: name.text };
  }

  #operator(kind: 'first' | 'all' | 'choice', token: Token): DiagramStep {
    const name = this.#define(token);
    const chances = kind === 'choice' ? this.#chances() : undefined;
    this.#expect('(');
    const branches = this.#separated(',', () => this.#chain());
    this.#expect(')');
    if (branches.length < 2) throw diagramError(token, `${name} needs at least two branches`);
    if (!chances) return { kind, name, branches };
    if (chances.length === branches.length) return { kind, name, branches, chances };
    throw diagramError(
      token,
      `${name} has ${chances.length} probabilities for ${branches.length} branches`,
    );
  }

  #chances(): number[] {
    const opening = this.#next;
    this.#expect('[');
    const chances = this.#separated(',', () => {
      const token = this.#take('number', 'a probability');
      if (Number(token.text) > 0 && Number(token.text) < 1) return Number(token.text);
      throw diagramError(token, `a probability is between 0 and 1, not ${token.text}`);
    });
    this.#expect(']');
    const sum = chances.reduce((a, b) => a + b);
    if (Math.abs(sum - 1) < 1e-6) return chances;
    throw diagramError(opening, `the probabilities sum to ${Number(sum.toPrecision(8))}, not 1`);
  }

  #checkUses(path: string[], checked: Set<string>): void {
    const user = path.at(-1) as string;
    if (checked.has(user)) return;
    for (const used of this.#uses.get(user) ?? []) {
      if (!this.#uses.has(used.text)) throw diagramError(used, `no probe ${used.text} is defined`);
      const longer = [...path, used.text];
      if (path.includes(used.text)) {
        throw diagramError(
          used,
          `this makes a cycle: ${longer.slice(path.indexOf(used.text)).join(' -> ')}`,
        );
      }
      this.#checkUses(longer, checked);
    }
    checked.add(user);
  }
}

/** Reads the text of a `.dq` file. Fails with `bad_diagram`, giving the line and the column. */
export function parseDiagram(text: string): Diagram {
  if (typeof text === 'string' && text.length <= MAX_LENGTH) return new Parser(text).diagram();
  throw new VaktError('bad_diagram', `A diagram is text of at most ${MAX_LENGTH} characters.`);
}
