import { isSubid, MAX_OID_LENGTH, type Oid, startsWith } from '../codec/oid.js';
import type { Token } from './lexer.js';
import type { MibNode } from './model.js';
import { type Draft, type Found, resolveOnce, type Scope, type Trail } from './scope.js';
import type { Arc, Definition, ModuleSource } from './source.js';

const ROOTS = new Map([
  ['ccitt', 0],
  ['itu-t', 0],
  ['iso', 1],
  ['joint-iso-ccitt', 2],
  ['joint-iso-itu-t', 2],
]);

const KINDS = new Map<string, MibNode['kind']>([
  ['NOTIFICATION-TYPE', 'notification'],
  ['TRAP-TYPE', 'notification'],
  ['OBJECT-GROUP', 'conformance'],
  ['NOTIFICATION-GROUP', 'conformance'],
  ['MODULE-COMPLIANCE', 'conformance'],
  ['AGENT-CAPABILITIES', 'conformance'],
]);

const SNMP_GROUP = '1,3,6,1,2,1,11';
const SNMP_TRAPS: Oid = [1, 3, 6, 1, 6, 3, 1, 1, 5];
const GENERIC_TRAPS = 6;

/** Gives each `name(number)` inside an OID a definition, as if it had been written out. */
export function defineNamedArcs({ values }: ModuleSource): void {
  for (const { arcs } of values.values()) {
    if (arcs.length > MAX_OID_LENGTH) continue;
    for (let at = 1; at < arcs.length - 1; at++) {
      const { name, number } = arcs[at] as Arc;
      if (!name || number === undefined || values.has(name.text)) continue;
      const own = arcs.slice(0, at + 1);
      values.set(name.text, { name, macro: 'arc', clauses: [], arcs: own, broken: false });
    }
  }
}

/** The node of a definition, with its OID. Undefined after an error. */
export function nodeOf(
  user: Scope,
  use: Token,
  found: Found,
  trail: Trail = [],
): Draft | undefined {
  const { scope, definition } = found;
  return resolveOnce(user, use, found, scope.nodes, trail, () => draft(scope, definition, trail));
}

/** The node that a name stands for. It is an error if there is none. */
export function nodeNamed(scope: Scope, name: Token, trail: Trail = []): Draft | undefined {
  const found = scope.lookUp(name, 'values');
  if (found) return nodeOf(scope, name, found, trail);
  return scope.findings.error(name, scope.whyUnknown(name));
}

function placeOf(
  scope: Scope,
  arcs: readonly Arc[],
  trail: Trail,
): { oid: number[]; anchor: MibNode | undefined } | undefined {
  let oid: number[] = [];
  let anchor: MibNode | undefined;
  for (const arc of arcs) {
    const name = arc.name as Token;
    const number = arc.number ?? (oid.length === 0 ? ROOTS.get(name.text) : undefined);
    if (number !== undefined) {
      if (!isSubid(number)) return scope.findings.error(arc, `${number} cannot be part of an OID`);
      oid.push(number);
      continue;
    }
    anchor = nodeNamed(scope, name, trail);
    if (!anchor) return undefined;
    if (oid.length > 0) {
      const isChild = anchor.oid.length === oid.length + 1 && startsWith(anchor.oid, oid);
      if (!isChild) return scope.findings.error(arc, `expected a number, found "${name.text}"`);
      scope.findings.warn(arc, `${name.text} needs its number here`);
    }
    oid = anchor.oid.slice();
  }
  return { oid, anchor };
}

/** The traps of the enterprise `snmp` are the generic ones, whose OIDs RFC 3584 gives. */
function trapOid(oid: Oid): Oid {
  const number = oid.at(-1) as number;
  const isGeneric = number < GENERIC_TRAPS && oid.slice(0, -2).join() === SNMP_GROUP;
  return isGeneric ? [...SNMP_TRAPS, number + 1] : oid;
}

function draft(scope: Scope, definition: Definition, trail: Trail): Draft | undefined {
  const { name, macro, arcs, status, description, reference, units } = definition;
  const place = placeOf(scope, arcs, trail);
  if (!place) return undefined;
  if (place.oid.length > MAX_OID_LENGTH) {
    return scope.findings.error(name, `the OID of ${name.text} has over ${MAX_OID_LENGTH} numbers`);
  }
  return {
    name: name.text,
    module: scope.name,
    oid: macro === 'TRAP-TYPE' ? trapOid(place.oid) : place.oid,
    kind: KINDS.get(macro) ?? 'node',
    smi: scope.smi,
    anchor: place.anchor,
    status: status?.text,
    description,
    reference,
    units,
    syntax: undefined,
    access: undefined,
    parent: undefined,
    children: [],
  };
}
