import type { Findings } from './diagnostics.js';
import type { Token } from './lexer.js';
import type { MibNode, Syntax } from './model.js';
import type { Definition, ModuleSource } from './source.js';

/** A node while the compiler fills it in. */
export type Draft = { -readonly [K in keyof MibNode]: MibNode[K] } & { children: MibNode[] };

/** A definition, and the module that has it. */
export interface Found {
  readonly scope: Scope;
  readonly definition: Definition;
}

/** Types and OIDs are looked up apart, since vendors give a row and its SEQUENCE one name. */
export type Space = 'types' | 'values';

const V2_MACROS = /^(MODULE-|OBJECT-(IDENTITY|GROUP)|NOTIFICATION-|AGENT-)/;

function versionOf({ name, values }: ModuleSource): 1 | 2 {
  for (const { macro, clauses } of values.values()) {
    if (V2_MACROS.test(macro) || clauses.includes('MAX-ACCESS')) return 2;
  }
  return /^SNMPv2-(TC|CONF)$/.test(name.text) ? 2 : 1;
}

/** One module in the compiler: what its names mean, and what has been worked out so far. */
export class Scope {
  readonly source: ModuleSource;
  readonly name: string;
  readonly file: string;
  readonly text: string;
  readonly findings: Findings;
  readonly smi: 1 | 2;
  /** The modules that it imports from, by name; undefined for one that was not found. */
  readonly imported = new Map<string, Scope | undefined>();
  /** Where a name is looked for that nothing else gives: the modules of the SMI itself. */
  standard: readonly Scope[] = [];
  /** The results so far. Undefined stands for a failure that has been reported. */
  readonly nodes = new Map<string, Draft | undefined>();
  readonly syntaxes = new Map<string, Syntax | undefined>();
  readonly #complainedOf = new Set<string>();

  constructor(source: ModuleSource, file: string, text: string) {
    this.source = source;
    this.name = source.name.text;
    this.file = file;
    this.text = text;
    this.findings = source.findings;
    this.smi = versionOf(source);
  }

  /** This module's own definition of a name. */
  own(name: string, space: Space): Found | undefined {
    const definition = this.source[space].get(name);
    return definition && { scope: this, definition };
  }

  /** The definition of a name that is this module's own, or properly imported. */
  visible(name: string, space: Space): Found | undefined {
    const from = this.source.imports.get(name)?.from.text;
    return this.own(name, space) ?? (from ? this.imported.get(from)?.own(name, space) : undefined);
  }

  /** As `visible`, but a name whose import is missing or wrong is found too, with a warning. */
  lookUp(name: Token, space: Space): Found | undefined {
    const { text } = name;
    const visible = this.visible(text, space);
    if (visible) return visible;
    for (const scope of [...this.imported.values(), ...this.standard]) {
      const found = scope?.visible(text, space);
      if (!found) continue;
      this.warnOnce(name, `${text} should be imported from ${found.scope.name}`);
      return found;
    }
    return undefined;
  }

  /** Why `lookUp` found nothing. */
  whyUnknown({ text }: Token): string {
    const from = this.source.imports.get(text)?.from.text;
    if (from === undefined) return `${text} is neither defined nor imported`;
    if (this.imported.get(from)) return `${text} is not defined in ${from}`;
    return `${text} is imported from ${from}, which is missing`;
  }

  /** Warns of a name at its first use only. */
  warnOnce(name: Token, message: string): void {
    if (!this.#complainedOf.has(name.text)) this.findings.warn(name, message);
    this.#complainedOf.add(name.text);
  }
}

/** The longest chain of definitions that may wait for one another. It bounds the stack. */
const MAX_CHAIN = 256;

/** The definitions that are being worked out, the innermost last. */
export type Trail = Definition[];

/**
 * Works a definition out once, on behalf of the name `use` in `user`. Reports a cycle, and a
 * failure in another module; one in the same module has been reported where it is.
 */
export function resolveOnce<T>(
  user: Scope,
  use: Token,
  { scope, definition }: Found,
  results: Map<string, T | undefined>,
  trail: Trail,
  work: () => T | undefined,
): T | undefined {
  const name = definition.name.text;
  if (!results.has(name)) {
    const start = trail.indexOf(definition);
    if (start >= 0) {
      const cycle = [...trail.slice(start), definition].map((step) => step.name.text).join(' -> ');
      return user.findings.error(use, `${name} is defined by itself, in a cycle: ${cycle}`);
    }
    if (trail.length >= MAX_CHAIN) {
      return user.findings.error(use, `${name} is in a chain of over ${MAX_CHAIN} definitions`);
    }
    trail.push(definition);
    results.set(name, definition.broken ? undefined : work());
    trail.pop();
  }
  const result = results.get(name);
  if (result !== undefined || scope === user) return result;
  return user.findings.error(use, `${name} has an error in ${scope.name} (${scope.file})`);
}
