import type { Oid } from '../codec/oid.js';
import type { BaseType, MibModule, MibNode, Range, Syntax } from './model.js';

const BASES: Record<BaseType, string> = {
  Integer: 'INTEGER',
  OctetString: 'OCTET STRING',
  Bits: 'OCTET STRING',
  ObjectIdentifier: 'OBJECT IDENTIFIER',
  IpAddress: 'IpAddress',
  Counter32: 'Counter',
  Gauge32: 'Gauge',
  TimeTicks: 'TimeTicks',
  Opaque: 'Opaque',
  Counter64: 'Opaque',
};

/** Where SMIv1 has the nodes that SNMPv2-SMI defines. The others have to be spelled out. */
const HOMES = new Map([
  ...['internet', 'directory', 'mgmt', 'experimental', 'private', 'enterprises'].map(
    (name): [string, string] => [name, 'RFC1155-SMI'],
  ),
  ['mib-2', 'RFC1213-MIB'],
  ['transmission', 'RFC1213-MIB'],
]);
const MIB_2_TYPES = ['DisplayString', 'PhysAddress'];
const WIDTH = 72;

/** `{ a, b }`, on lines of its own if it is long. */
export function braced(items: readonly string[], indent = '    '): string {
  const short = `{ ${items.join(', ')} }`;
  if (short.length <= WIDTH - 24) return short;
  const lines: string[] = [];
  for (const item of items) {
    const last = lines.at(-1);
    if (last && last.length + item.length < WIDTH - 6) lines[lines.length - 1] = `${last}, ${item}`;
    else lines.push(item);
  }
  return `{\n${indent}    ${lines.join(`,\n${indent}    `)}\n${indent}}`;
}

function rangesText(ranges: readonly Range[]): string {
  return ranges.map(([low, high]) => (low === high ? `${low}` : `${low}..${high}`)).join(' | ');
}

/** How the SMIv1 form of a module names types and nodes, and what it imports or defines. */
export class V1References {
  /** The names to import, by module. */
  readonly imports = new Map<string, Set<string>>();
  /** The types to define. SMIv1 has no SNMPv2-TC, so each module gets those that it uses. */
  readonly types = new Map<string, string>();
  readonly #module: MibModule;

  constructor(module: MibModule) {
    this.#module = module;
    for (const [name, syntax] of module.types) {
      if (syntax.base !== 'Counter64') this.types.set(name, this.#spelledOut(syntax, ''));
    }
  }

  /** Notes an import, and gives the name back. */
  use(name: string, module: string): string {
    if (module !== this.#module.name) {
      this.imports.set(module, (this.imports.get(module) ?? new Set()).add(name));
    }
    return name;
  }

  node({ name, module }: MibNode): string {
    return this.use(name, module);
  }

  /** An OID, written from the nearest node that SMIv1 knows: `enterprises 9 1`. */
  place(oid: Oid, nearest: MibNode | undefined): string {
    for (let anchor = nearest; anchor; anchor = anchor.anchor) {
      const home = anchor.module === 'SNMPv2-SMI' ? HOMES.get(anchor.name) : anchor.module;
      if (!home || anchor.oid.length > oid.length) continue;
      return [this.use(anchor.name, home), ...oid.slice(anchor.oid.length)].join(' ');
    }
    return (oid[0] === 1 ? ['iso', ...oid.slice(1)] : oid).join(' ');
  }

  /** A type as it stands in a SEQUENCE: without its limits. */
  typeName(syntax: Syntax): string {
    const named = syntax.refines ?? syntax;
    const [name] = named.conventions;
    // SMIv1 cannot leave labels out of a named type.
    if (name === undefined || named.labels !== syntax.labels) return this.#base(syntax);
    if (this.types.has(name)) return name;
    if (name === 'NetworkAddress') return this.use(name, 'RFC1155-SMI');
    if (MIB_2_TYPES.includes(name)) return this.use(name, 'RFC1213-MIB');
    this.types.set(name, this.#spelledOut(named, ''));
    return name;
  }

  type(syntax: Syntax): string {
    const name = this.typeName(syntax);
    if (name === BASES[syntax.base]) return this.#spelledOut(syntax, '    ');
    const hasLimits = syntax.refines !== undefined || name === 'DisplayString';
    return hasLimits ? name + this.#limits(syntax, '    ') : name;
  }

  #base({ base }: Syntax): string {
    const name = BASES[base];
    return name === name.toUpperCase() ? name : this.use(name, 'RFC1155-SMI');
  }

  #spelledOut(syntax: Syntax, indent: string): string {
    return this.#base(syntax) + this.#limits(syntax, indent);
  }

  #limits({ base, labels, ranges, sizes }: Syntax, indent: string): string {
    if (labels && base === 'Integer') {
      const items = Array.from(labels, ([label, number]) => `${label}(${number})`);
      return ` ${braced(items, indent)}`;
    }
    if (ranges) return ` (${rangesText(ranges)})`;
    return sizes ? ` (SIZE (${rangesText(sizes)}))` : '';
  }
}
