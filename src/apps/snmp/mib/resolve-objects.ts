import { MAX_OID_LENGTH } from '../codec/oid.js';
import { defvalOf } from './defval.js';
import type { Token } from './lexer.js';
import type { Access, IndexPart, MibNode } from './model.js';
import { nodeNamed, nodeOf } from './resolve-oids.js';
import { isBuiltInType, syntaxOf } from './resolve-syntax.js';
import type { Draft, Scope } from './scope.js';
import type { Definition, IndexSource, TypeSource } from './source.js';

/** A definition and its node. */
export type Defined = readonly [definition: Definition, node: Draft];

const ACCESSES = new Map<string, Access>([
  ['not-accessible', 'not-accessible'],
  ['accessible-for-notify', 'accessible-for-notify'],
  ['read-only', 'read-only'],
  ['read-write', 'read-write'],
  ['read-create', 'read-create'],
  ['write-only', 'write-only'],
]);

/** Gives every definition of a module its OID. Those that have an error are left out. */
export function placeNodes(scope: Scope): Defined[] {
  const defined: Defined[] = [];
  for (const definition of scope.source.values.values()) {
    const node = nodeOf(scope, definition.name, { scope, definition });
    if (node) defined.push([definition, node]);
  }
  return defined;
}

function accessOf({ findings }: Scope, { name, access }: Definition): Access {
  const known = access && ACCESSES.get(access.text.toLowerCase());
  if (known) return known;
  const cause = access ? `${access.text} is no access` : `${name.text} has no MAX-ACCESS`;
  findings.warn(access ?? name, `${cause}; it is taken as read-only`);
  return 'read-only';
}

function isRowLike(scope: Scope, { index, augments, syntax }: Definition): boolean {
  const type = syntax && scope.visible(syntax.name.text, 'types')?.definition.syntax;
  return Boolean(index ?? augments) || (type ?? syntax)?.name.text === 'SEQUENCE';
}

function kindOf(scope: Scope, definition: Definition, parent?: MibNode): MibNode['kind'] {
  const { name, syntax } = definition;
  if (syntax?.entry) return 'table';
  if (parent?.kind === 'table') return 'row';
  if (parent?.kind === 'row') return 'column';
  if (!isRowLike(scope, definition)) return 'scalar';
  scope.findings.warn(name, `${name.text} is a row that is not under a table, so it is not served`);
  return 'node';
}

/** Finds out which objects are tables, rows, columns and scalars, and gives them their types. */
export function shapeObjects(scope: Scope, defined: readonly Defined[]): void {
  const objects = defined
    .filter(([{ macro }]) => macro === 'OBJECT-TYPE')
    .sort(([, a], [, b]) => a.oid.length - b.oid.length);
  const containers = new Map<string, Draft>();
  for (const [definition, node] of objects) {
    const { anchor, oid } = node;
    // Nearly every object is written as its parent and one number, which saves the look-up.
    const isPlain = anchor?.oid.length === oid.length - 1 && anchor.access !== undefined;
    const isOwn = isPlain && anchor.module === scope.name;
    const parent = isOwn ? (anchor as Draft) : containers.get(oid.slice(0, -1).join());
    node.access = accessOf(scope, definition);
    node.kind = kindOf(scope, definition, parent);
    if (node.kind === 'table' || node.kind === 'row') containers.set(oid.join(), node);
    if (node.kind === 'row' || node.kind === 'column') {
      node.parent = parent;
      parent?.children.push(node);
    }
    if (node.kind !== 'scalar' && node.kind !== 'column') continue;
    if (definition.syntax) node.syntax = syntaxOf(scope, definition.syntax);
    else scope.findings.error(definition.name, `${node.name} has no SYNTAX`);
  }
  for (const { children } of containers.values()) {
    children.sort((a, b) => (a.oid.at(-1) as number) - (b.oid.at(-1) as number));
  }
}

/** SMIv1 lets a type stand in an INDEX. A program knows that part as `index1`, `index2`… */
function typeAsIndex(scope: Scope, row: Draft, type: TypeSource, at: number): MibNode | undefined {
  const syntax = syntaxOf(scope, type);
  if (scope.smi === 2) scope.findings.warn(type.name, 'an INDEX lists objects, not types');
  const { module, oid } = row;
  const name = `index${at + 1}`;
  const access = 'not-accessible';
  return syntax && { name, module, oid: [...oid, 0], kind: 'column', syntax, access, children: [] };
}

function indexNode(scope: Scope, row: Draft, type: TypeSource, at: number): MibNode | undefined {
  const { name } = type;
  const isType = isBuiltInType(name.text) || scope.visible(name.text, 'types') !== undefined;
  if (isType && !scope.visible(name.text, 'values')) return typeAsIndex(scope, row, type, at);
  const found = scope.lookUp(name, 'values');
  const node = found && nodeOf(found.scope, name, found);
  if (node?.syntax) return node;
  const cause = found ? `${name.text} has no value` : scope.whyUnknown(name);
  return scope.findings.warn(name, `bad INDEX: ${cause}, so ${row.name} is not served`);
}

/** Empty if any part is bad. */
function indexOf(scope: Scope, row: Draft, items: readonly IndexSource[]): IndexPart[] {
  if (items.length > MAX_OID_LENGTH) {
    scope.findings.error((items[0] as IndexSource).type.name, 'this INDEX fits in no OID');
    return [];
  }
  const parts = items.flatMap(({ type, implied }, at) => {
    const node = indexNode(scope, row, type, at);
    const base = node?.syntax?.base;
    const isLast = at === items.length - 1;
    const mayBeImplied = isLast && (base === 'OctetString' || base === 'ObjectIdentifier');
    if (node && implied && !mayBeImplied) {
      scope.findings.warn(type.name, 'only a string or an OID that comes last can be IMPLIED');
    }
    if (base === 'Counter64') scope.findings.warn(type.name, 'a Counter64 cannot be in an INDEX');
    return node ? { node, implied: implied && mayBeImplied } : [];
  });
  return parts.length === items.length ? parts : [];
}

/** A name in a list, where one that is unknown does not stop the module from loading. */
function listed(scope: Scope, name: Token): MibNode | undefined {
  const found = scope.lookUp(name, 'values');
  if (found) return nodeOf(found.scope, name, found);
  return scope.findings.warn(name, `${scope.whyUnknown(name)}, and is left out`);
}

function carried(scope: Scope, name: Token): MibNode | [] {
  const node = listed(scope, name);
  if (node?.syntax) return node;
  if (node) scope.findings.warn(name, `${name.text} has no value to send, and is left out`);
  return [];
}

function connectRow(scope: Scope, [{ name, index, augments }, row]: Defined): void {
  const base = augments && nodeNamed(scope, augments);
  if (augments && base && base.kind !== 'row') {
    scope.findings.error(augments, `${augments.text} is not a row, so it cannot be augmented`);
  } else if (base) row.augments = base;
  else if (index?.length) row.index = indexOf(scope, row, index);
  else if (!augments) scope.findings.warn(name, `${name.text} has no INDEX, so it is not served`);
}

/** Fills in what refers to other objects, once the modules of all of them are shaped. */
export function connectObjects(scope: Scope, defined: readonly Defined[]): void {
  for (const pair of defined) {
    const [{ name, objects = [], defval }, node] = pair;
    if (node.kind === 'row') connectRow(scope, pair);
    else if (node.kind === 'conformance') for (const member of objects) listed(scope, member);
    else if (node.kind === 'notification') {
      node.objects = objects.flatMap((object) => carried(scope, object));
    } else if (defval && node.syntax) {
      node.defval = defvalOf(scope, node.syntax, defval);
      const cause = `the DEFVAL is no value of ${name.text}, and is left out`;
      if (node.defval === undefined) scope.findings.warn(defval[0] ?? name, cause);
    }
  }
}

const MAX_AUGMENTS = 16;

/** Gives each row that augments another the other's index, once all are connected. */
export function inheritIndexes({ findings }: Scope, defined: readonly Defined[]): void {
  for (const [{ name, augments }, row] of defined) {
    let base = row.augments;
    if (!base) continue;
    if (base.augments) findings.warn(augments ?? name, `${base.name} itself augments a row`);
    for (let steps = 0; base.augments && steps < MAX_AUGMENTS; steps++) base = base.augments;
    if (base.augments) findings.error(name, `the AUGMENTS of ${name.text} go round in a cycle`);
    else Object.assign(row, { augments: base, index: base.index });
  }
}
