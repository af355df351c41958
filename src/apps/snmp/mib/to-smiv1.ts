import { VaktError } from '../../../runtime/index.js';
import { startsWith } from '../codec/oid.js';
import type { MibModule, MibNode, Syntax } from './model.js';
import { isSmiModule } from './resolve-syntax.js';
import { braced, V1References } from './v1-references.js';
import { toVarbind } from './values.js';

const NOTICE = '-- Made by `vakt mib v1` from the SMIv2 module. Change that one.';
const SNMP_TRAPS = [1, 3, 6, 1, 6, 3, 1, 1, 5];
const GENERIC_TRAPS = 6;

function clause(keyword: string, value: string | undefined): string[] {
  return value === undefined ? [] : [`    ${keyword.padEnd(11)} ${value}`];
}

function textClause(keyword: string, text: string | undefined): string[] {
  return text === undefined ? [] : [`    ${keyword}`, `        "${text.replaceAll('"', "'")}"`];
}

function texts({ description, reference }: MibNode): string[] {
  return [...textClause('DESCRIPTION', description), ...textClause('REFERENCE', reference)];
}

function isInV1({ syntax }: MibNode): boolean {
  return syntax?.base !== 'Counter64';
}

function entryType({ name }: MibNode): string {
  return name.charAt(0).toUpperCase() + name.slice(1);
}

function accessOf({ access }: MibNode): string | undefined {
  if (access === 'read-create') return 'read-write';
  // SMIv1 has no access for what is only sent, and a trap's variables must be readable.
  return access === 'accessible-for-notify' ? 'read-only' : access;
}

/** Writes one module in SMIv1. */
class Writer {
  readonly #module: MibModule;
  readonly #references: V1References;
  /** The name of each OID in the module, with those made up for the enterprises of traps. */
  readonly #names = new Map<string, string>();

  constructor(module: MibModule) {
    this.#module = module;
    this.#references = new V1References(module);
    for (const { name, oid, kind } of module.nodes.values()) {
      if (kind !== 'notification') this.#names.set(oid.join(), name);
    }
  }

  text(): string {
    const { name, nodes } = this.#module;
    const definitions = [...nodes.values()].flatMap((node) => this.#definitions(node));
    const { imports, types } = this.#references;
    const sources = Array.from(imports, ([module, names]) =>
      [...names]
        .map((symbol) => `    ${symbol}`)
        .join(',\n')
        .concat(`\n        FROM ${module}`),
    );
    const parts = [
      `${NOTICE}\n${name} DEFINITIONS ::= BEGIN`,
      ...(sources.length > 0 ? [`IMPORTS\n${sources.join('\n')};`] : []),
      ...Array.from(types, ([type, syntax]) => `${type} ::= ${syntax}`),
      ...definitions,
      'END\n',
    ];
    return parts.join('\n\n');
  }

  #definitions(node: MibNode): string[] {
    const { kind, name, children } = node;
    if (kind === 'notification') return this.#trap(node);
    if (!isInV1(node)) return [`-- ${name} is left out: SMIv1 has no Counter64.`];
    if (node.syntax) return [this.#object(node, this.#references.type(node.syntax))];
    if (kind === 'table' && children[0]) {
      return [this.#object(node, `SEQUENCE OF ${entryType(children[0])}`)];
    }
    if (kind === 'row') return [this.#object(node, entryType(node)), this.#sequence(node)];
    return [`${name} OBJECT IDENTIFIER ::= { ${this.#references.place(node.oid, node.anchor)} }`];
  }

  #sequence(row: MibNode): string {
    const members = row.children
      .filter(isInV1)
      .map(({ name, syntax }) => `    ${name} ${this.#references.typeName(syntax as Syntax)}`);
    return `${entryType(row)} ::= SEQUENCE {\n${members.join(',\n')}\n}`;
  }

  #object(node: MibNode, syntax: string): string {
    const references = this.#references;
    const { name, status = 'current', index = [], units } = node;
    const columns = index.map((part) => references.node(part.node));
    const implied = index.find((part) => part.implied)?.node.name;
    return [
      `${name} ${references.use('OBJECT-TYPE', 'RFC-1212')}`,
      ...clause('SYNTAX', syntax),
      ...(units ? [`    -- In ${units.replace(/\s+/g, ' ').replace(/-+/g, '-')}.`] : []),
      ...clause('ACCESS', accessOf(node)),
      ...clause('STATUS', status === 'current' ? 'mandatory' : status),
      ...texts(node),
      ...clause('INDEX', columns.length > 0 ? braced(columns) : undefined),
      ...(implied ? [`    -- ${implied} is IMPLIED: no length precedes it in an instance.`] : []),
      ...clause('DEFVAL', this.#defval(node)),
      `    ::= { ${references.place(node.oid, node.anchor)} }`,
    ].join('\n');
  }

  #defval(node: MibNode): string | undefined {
    const { defval, syntax } = node;
    if (defval === undefined || !syntax) return undefined;
    const { type, value } = toVarbind(node, node.oid, defval);
    if (type === 'ObjectIdentifier') {
      // Compilers for SMIv1 want a name here, and it has none for the usual 0.0.
      const name = this.#names.get(value.join());
      return name && `{ ${name} }`;
    }
    if (typeof value === 'number') return `{ ${syntax.base === 'Integer' ? defval : value} }`;
    if (typeof defval === 'string' && type === 'OctetString' && /^[ !#-~]*$/.test(defval)) {
      return `{ "${defval}" }`;
    }
    const bytes = type === 'IpAddress' ? Buffer.from(value.split('.').map(Number)) : value;
    return `{ '${(bytes as Buffer).toString('hex')}'H }`;
  }

  /** The enterprise and the number follow RFC 3584, 3.2, as the agent's SNMPv1 traps do. */
  #trap(node: MibNode): string[] {
    const references = this.#references;
    const { name, oid, objects = [] } = node;
    const last = oid.at(-1) as number;
    const isGeneric = startsWith(oid, SNMP_TRAPS) && last >= 1 && last <= GENERIC_TRAPS;
    const before: string[] = [];
    const enterprise = isGeneric ? this.#snmp() : this.#enterprise(node, before);
    const variables = objects.filter(isInV1).map((object) => references.node(object));
    const lines = [
      `${name} ${references.use('TRAP-TYPE', 'RFC-1215')}`,
      ...clause('ENTERPRISE', enterprise),
      ...clause('VARIABLES', variables.length > 0 ? braced(variables) : undefined),
      ...texts(node),
      `    ::= ${isGeneric ? last - 1 : last}`,
    ];
    return [...before, lines.join('\n')];
  }

  #snmp(): string {
    return this.#module.nodes.has('snmp') ? 'snmp' : this.#references.use('snmp', 'RFC1213-MIB');
  }

  #enterprise({ name, oid, anchor }: MibNode, definitions: string[]): string {
    const prefix = oid.slice(0, oid.at(-2) === 0 ? -2 : -1);
    const known = this.#names.get(prefix.join());
    if (known) return known;
    const place = this.#references.place(prefix, anchor);
    if (!place.includes(' ')) return place;
    this.#names.set(prefix.join(), `${name}Enterprise`);
    definitions.push(`${name}Enterprise OBJECT IDENTIFIER ::= { ${place} }`);
    return `${name}Enterprise`;
  }
}

/** Whether a module has an SMIv1 form other than itself. Those that define SMIv2 have none. */
export function needsSmiV1(module: MibModule): boolean {
  return module.smi === 2 && !isSmiModule(module.name);
}

/** The SMIv1 form of an SMIv2 module, for managers that read no other. */
export function mibToSmiV1(module: MibModule): string {
  if (needsSmiV1(module)) return new Writer(module).text();
  const why = module.smi === 1 ? 'is in SMIv1 already' : 'defines SMIv2, and has no SMIv1 form';
  throw new VaktError('badarg', `${module.name} ${why}.`);
}
