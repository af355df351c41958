import type { Oid } from '../codec/oid.js';
import { mibError } from './diagnostics.js';
import type { Token } from './lexer.js';
import type { Access, BaseType, IndexPart, MibModule, MibNode, Syntax, Value } from './model.js';
import { type ModuleSource, numberOf, type TypeRef, type ValueDefinition } from './parser.js';
import { fromWire } from './values.js';

/** A module with the types that it offers to importers. */
export interface Compiled extends MibModule {
  readonly types: ReadonlyMap<string, () => Syntax | undefined>;
}

type Draft = { -readonly [K in keyof MibNode]: MibNode[K] } & { children: MibNode[] };

const ROOTS = new Map([
  ['ccitt', 0],
  ['iso', 1],
  ['joint-iso-ccitt', 2],
]);
const BASES = new Map<string, BaseType>([
  ['INTEGER', 'Integer'],
  ['Integer32', 'Integer'],
  ['OCTET', 'OctetString'],
  ['OBJECT', 'ObjectIdentifier'],
  ['BITS', 'Bits'],
  ['IpAddress', 'IpAddress'],
  ['NetworkAddress', 'IpAddress'],
  ['Counter', 'Counter32'],
  ['Counter32', 'Counter32'],
  ['Gauge', 'Gauge32'],
  ['Gauge32', 'Gauge32'],
  ['Unsigned32', 'Gauge32'],
  ['TimeTicks', 'TimeTicks'],
  ['Opaque', 'Opaque'],
  ['Counter64', 'Counter64'],
]);

class Resolver {
  readonly nodes = new Map<string, Draft>();
  readonly #source: ModuleSource;
  readonly #import: (module: Token) => Compiled;
  readonly #visiting = new Set<string>();

  constructor(source: ModuleSource, importModule: (module: Token) => Compiled) {
    this.#source = source;
    this.#import = importModule;
  }

  node(name: Token): Draft {
    const definition = this.#source.values.get(name.text);
    const from = this.#source.imports.get(name.text);
    const node = definition
      ? (this.nodes.get(name.text) ?? this.#guarded(name, () => this.#define(definition)))
      : from && this.#import(from).nodes.get(name.text);
    if (!node) throw mibError(name, `${name.text} is not defined${from ? ` in ${from.text}` : ''}`);
    return node as Draft;
  }

  /** Undefined for the SEQUENCE of a row. */
  syntax({ name, ranges, sizes, labels, hint }: TypeRef): Syntax | undefined {
    if (name.text === 'SEQUENCE') return undefined;
    const base = BASES.get(name.text);
    const inherited = base ? { base, conventions: [] } : this.#namedType(name);
    if (!inherited) return undefined;
    const own = Object.entries({ ranges, sizes, labels, hint }).filter(([, value]) => value);
    const conventions = base ? [] : [name.text, ...inherited.conventions];
    return { ...inherited, ...Object.fromEntries(own), conventions };
  }

  /** Fills in what refers to other objects, once every OID is known. */
  connect({ name, lists }: ValueDefinition): void {
    const node = this.node(name);
    const objects = lists.get('OBJECTS') ?? lists.get('VARIABLES') ?? [];
    if (node.kind === 'notification') node.objects = objects.map((object) => this.node(object));
    const defval = lists.get('DEFVAL');
    if (defval && node.syntax) node.defval = this.#defval(node.syntax, defval);
    if (node.kind !== 'row') return;
    const [base] = lists.get('AUGMENTS') ?? [];
    node.augments = base && this.node(base);
    const baseIndex = base && this.#source.values.get(base.text)?.lists.get('INDEX');
    node.index = node.augments?.index ?? this.#index(baseIndex ?? lists.get('INDEX') ?? []);
  }

  #index(tokens: Token[]): IndexPart[] {
    return tokens.flatMap((token, at) =>
      token.text === 'IMPLIED'
        ? []
        : { node: this.node(token), implied: tokens[at - 1]?.text === 'IMPLIED' },
    );
  }

  #defval(syntax: Syntax, tokens: Token[]): Value | undefined {
    const [first] = tokens;
    if (syntax.base === 'Bits') return tokens.map(({ text }) => text);
    if (!first) return undefined;
    if (syntax.base === 'ObjectIdentifier') return this.#oid(tokens);
    if (syntax.base === 'IpAddress') return Buffer.from(first.text, 'hex').join('.');
    if (syntax.base === 'Counter64') return BigInt(numberOf(first));
    if (syntax.base === 'OctetString' || syntax.base === 'Opaque') {
      const value = Buffer.from(first.text, first.kind === 'hex' ? 'hex' : 'utf8');
      return fromWire(syntax, { type: 'OctetString', value });
    }
    const value = syntax.labels?.get(first.text) ?? numberOf(first);
    return fromWire(syntax, { type: 'Integer', value });
  }

  #guarded<T>(name: Token, resolve: () => T): T {
    if (this.#visiting.has(name.text)) throw mibError(name, `${name.text} is defined by itself`);
    this.#visiting.add(name.text);
    const result = resolve();
    this.#visiting.delete(name.text);
    return result;
  }

  #namedType(name: Token): Syntax | undefined {
    const local = this.#source.types.get(name.text);
    if (local) return this.#guarded(name, () => this.syntax(local));
    const from = this.#source.imports.get(name.text);
    const imported = from && this.#import(from).types.get(name.text);
    if (!imported) throw mibError(name, `the type ${name.text} is not defined`);
    return imported();
  }

  #oid([first, ...rest]: Token[]): Oid {
    const arcs = rest.filter(({ kind }) => kind === 'number').map(numberOf);
    if (!first || first.kind === 'number') return first ? [numberOf(first), ...arcs] : [];
    const root = ROOTS.get(first.text);
    return root === undefined ? [...this.node(first).oid, ...arcs] : [root, ...arcs];
  }

  #define({ name, macro, syntax: type, words, value }: ValueDefinition): Draft {
    const enterprise = words.get('ENTERPRISE');
    const oid = enterprise
      ? [...this.node(enterprise).oid, 0, ...value.map(numberOf)]
      : this.#oid(value);
    const description = words.get('DESCRIPTION')?.text;
    const module = this.#source.name.text;
    const node: Draft = { name: name.text, module, oid, kind: 'node', description, children: [] };
    if (macro === 'NOTIFICATION-TYPE' || macro === 'TRAP-TYPE') node.kind = 'notification';
    else if (/GROUP|COMPLIANCE|CAPABILITIES/.test(macro)) node.kind = 'conformance';
    else if (macro === 'OBJECT-TYPE' && type) {
      const parent = value.length === 2 ? this.node(value[0] as Token) : undefined;
      node.access = (words.get('MAX-ACCESS') ?? words.get('ACCESS'))?.text as Access;
      node.kind = type.isTable ? 'table' : 'scalar';
      if (parent?.kind === 'table' || parent?.kind === 'row') {
        node.kind = parent.kind === 'table' ? 'row' : 'column';
        node.parent = parent;
        parent.children.push(node);
      }
      if (node.kind === 'scalar' || node.kind === 'column') node.syntax = this.syntax(type);
    }
    this.nodes.set(name.text, node);
    return node;
  }
}

/** Gives every definition of a module its OID and its type. */
export function resolveModule(
  source: ModuleSource,
  importModule: (module: Token) => Compiled,
): Compiled {
  const resolver = new Resolver(source, importModule);
  for (const { name } of source.values.values()) resolver.node(name);
  for (const definition of source.values.values()) resolver.connect(definition);
  const types = new Map(
    Array.from(source.types, ([name, type]) => [name, () => resolver.syntax(type)]),
  );
  return { name: source.name.text, file: source.name.file, nodes: resolver.nodes, types };
}
