import type { Token } from './lexer.js';
import type { BaseType, Range, Syntax } from './model.js';
import { type Found, resolveOnce, type Scope, type Trail } from './scope.js';
import type { TypeSource } from './source.js';
import { INT32, UINT32 } from './values.js';

function plain(base: BaseType, ...conventions: string[]): Syntax {
  return { base, conventions };
}

/** The types of ASN.1 itself. */
const KEYWORDS: ReadonlyMap<string, Syntax> = new Map([
  ['INTEGER', plain('Integer')],
  ['OCTET STRING', plain('OctetString')],
  ['OBJECT IDENTIFIER', plain('ObjectIdentifier')],
  ['BITS', plain('Bits')],
  ['BIT STRING', plain('Bits')],
]);

/** The types of the SMI's modules, with those that only its first edition of SMIv2 had. */
const SMI_TYPES: ReadonlyMap<string, Syntax> = new Map([
  ['Integer32', plain('Integer')],
  ['IpAddress', plain('IpAddress')],
  ['NetworkAddress', plain('IpAddress', 'NetworkAddress')],
  ['Counter', plain('Counter32')],
  ['Counter32', plain('Counter32')],
  ['Gauge', plain('Gauge32')],
  ['Gauge32', plain('Gauge32')],
  ['Unsigned32', plain('Gauge32')],
  ['UInteger32', plain('Gauge32')],
  ['TimeTicks', plain('TimeTicks')],
  ['Opaque', plain('Opaque')],
  ['Counter64', plain('Counter64')],
  ['NsapAddress', plain('OctetString')],
]);

/** By the n of `[APPLICATION n]`. */
const TAGGED = ['IpAddress', 'Counter32', 'Gauge32', 'TimeTicks', 'Opaque', undefined, 'Counter64'];

const MAX_CONVENTIONS = 32;
const SIZES: Range = [0, 65_535];
const BIT_NUMBERS: Range = [0, 65_535 * 8];
const UINT64: Range = [0, 2 ** 64];

/** Whether a module is one that defines the SMI, and so may break its rules. */
export function isSmiModule(name: string): boolean {
  return /^(SNMPv2-(SMI|TC|CONF)|RFC-?(1065|1155|1212|1215)(-SMI)?)(-v1)?$/.test(name);
}

/** Whether the compiler knows a type without any module. */
export function isBuiltInType(name: string): boolean {
  return KEYWORDS.has(name) || SMI_TYPES.has(name);
}

/** Whether a type is a SEQUENCE, a SEQUENCE OF or a CHOICE, which no value can have. */
export function isStructure({ members, entry }: TypeSource): boolean {
  return members !== undefined || entry !== undefined;
}

/** The type that a definition gives a name to. Undefined after an error. */
export function conventionOf(
  user: Scope,
  use: Token,
  found: Found,
  trail: Trail = [],
): Syntax | undefined {
  const { scope, definition } = found;
  if (definition.syntax && isStructure(definition.syntax)) {
    return syntaxOf(user, { ...definition.syntax, name: use }, trail);
  }
  return resolveOnce(user, use, found, scope.syntaxes, trail, () => {
    const syntax = syntaxOf(scope, definition.syntax as TypeSource, trail);
    if (!syntax) return undefined;
    if (syntax.conventions.length >= MAX_CONVENTIONS) {
      return scope.findings.error(definition.name, `types are over ${MAX_CONVENTIONS} deep here`);
    }
    const conventions = [definition.name.text, ...syntax.conventions];
    return { ...syntax, conventions, hint: definition.hint ?? syntax.hint, refines: undefined };
  });
}

function namedSyntax(scope: Scope, name: Token, trail: Trail): Syntax | undefined {
  const keyword = KEYWORDS.get(name.text);
  if (keyword) return keyword;
  const standard = SMI_TYPES.get(name.text);
  const found = standard ? scope.visible(name.text, 'types') : scope.lookUp(name, 'types');
  if (standard && !found && !scope.source.imports.has(name.text)) {
    scope.warnOnce(name, `${name.text} is not imported`);
  }
  // A module for SMIv1 may have a Counter64 or an Unsigned32 of its own making.
  const isOwnMaking = found && !isSmiModule(found.scope.name) && !trail.includes(found.definition);
  if (standard && !isOwnMaking) return standard;
  if (found) return conventionOf(scope, name, found, trail);
  const cause = `the type ${scope.whyUnknown(name)}`;
  if (!scope.source.imports.has(name.text)) return scope.findings.error(name, cause);
  // Vendors ship modules that import from a later edition of another.
  scope.warnOnce(name, `${cause}; it is taken as Opaque`);
  return SMI_TYPES.get('Opaque');
}

function boundsOf(base: BaseType): Range | undefined {
  if (base === 'Integer') return INT32;
  if (base === 'Counter64') return UINT64;
  return base === 'Gauge32' || base === 'Counter32' || base === 'TimeTicks' ? UINT32 : undefined;
}

/** Puts numbers in place of MIN and MAX, and warns of limits wider than those inherited. */
function narrowed(scope: Scope, name: Token, own: Range[], outer: readonly Range[]): Range[] {
  const [least] = outer[0] as Range;
  const [, most] = outer.at(-1) as Range;
  const ranges = own.map(
    ([low, high]): Range => [low === -Infinity ? least : low, high === Infinity ? most : high],
  );
  const wider = ranges.find(([low, high]) => low < least || high > most);
  if (wider) scope.findings.warn(name, `${wider.join('..')} is outside the limits of ${name.text}`);
  return ranges;
}

function refined(scope: Scope, type: TypeSource, parent: Syntax): Syntax {
  const { name, ranges, sizes, labels } = type;
  const syntax = { ...parent, refines: parent.conventions.length > 0 ? parent : undefined };
  const bounds = boundsOf(parent.base);
  const misfit = (what: string): undefined =>
    scope.findings.warn(name, `${name.text} cannot have ${what}`);
  if (parent.base === 'OctetString' || parent.base === 'Opaque') {
    if (ranges) misfit('a range; it is taken as a SIZE');
    const own = sizes ?? ranges;
    if (own) syntax.sizes = narrowed(scope, name, own, parent.sizes ?? [SIZES]);
  } else {
    if (sizes) misfit('a SIZE');
    if (ranges && bounds) syntax.ranges = narrowed(scope, name, ranges, parent.ranges ?? [bounds]);
    else if (ranges) misfit('a range');
  }
  if (!labels?.size) return syntax;
  const [least, most] = parent.base === 'Bits' ? BIT_NUMBERS : (bounds ?? [1, 0]);
  const fitting = [...labels].filter(([, number]) => number >= least && number <= most);
  if (fitting.length < labels.size) misfit('some of these labels');
  if (fitting.length > 0) syntax.labels = new Map(fitting);
  return syntax;
}

/** A type as it is written, with all that it inherits. Undefined after an error. */
export function syntaxOf(scope: Scope, type: TypeSource, trail: Trail = []): Syntax | undefined {
  const { name, tag, ranges, sizes, labels } = type;
  if (isStructure(type) || name.text === 'NULL') {
    scope.findings.warn(name, `no value can be a ${name.text}; it is taken as Opaque`);
    return SMI_TYPES.get('Opaque');
  }
  const tagged = tag === undefined ? undefined : SMI_TYPES.get(TAGGED[tag] ?? '');
  if (tagged) return tagged;
  const parent = namedSyntax(scope, name, trail);
  if (name.text === 'BITS' && !labels?.size) scope.findings.warn(name, 'BITS needs named bits');
  return parent && (ranges || sizes || labels) ? refined(scope, type, parent) : parent;
}
