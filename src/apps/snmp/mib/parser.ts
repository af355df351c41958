import { Cursor, SyntaxFault, shown } from './cursor.js';
import { Findings } from './diagnostics.js';
import { type Token, tokenize } from './lexer.js';
import { parseArcs, parseClauses } from './parse-clauses.js';
import { parseType } from './parse-type.js';
import { type Definition, MACROS, type ModuleSource } from './source.js';

const MAX_MODULES = 1000;

function blank(name: Token, macro: string): Definition {
  return { name, macro, clauses: [], arcs: [], broken: true };
}

/** Of two definitions with one name the later holds, as in other compilers. */
function define(cursor: Cursor, into: Map<string, Definition>, definition: Definition): Definition {
  const { name } = definition;
  if (into.delete(name.text)) {
    cursor.findings.warn(name, `${name.text} is defined twice; the first is left out`);
  }
  into.set(name.text, definition);
  return definition;
}

function parseTypeDefinition(cursor: Cursor, { types }: ModuleSource, name: Token): void {
  const isConvention = cursor.accept('TEXTUAL-CONVENTION');
  const definition = define(
    cursor,
    types,
    blank(name, isConvention ? 'TEXTUAL-CONVENTION' : '::='),
  );
  if (isConvention) parseClauses(cursor, definition, () => definition.syntax !== undefined);
  else definition.syntax = parseType(cursor);
  definition.broken = false;
}

function parseTrapNumber(cursor: Cursor, trap: Definition): void {
  const isBraced = cursor.accept('{');
  const { at, text } = cursor.takeA('number', 'the number of the trap');
  if (isBraced) cursor.expect('}');
  if (trap.arcs.length === 0) throw new SyntaxFault(trap.name, 'this trap has no ENTERPRISE');
  trap.arcs.push({ at, name: undefined, number: 0 }, { at, name: undefined, number: Number(text) });
}

function parseMacroName(cursor: Cursor, { macros, imports }: ModuleSource, name: Token): string {
  if (cursor.accept('OBJECT')) {
    cursor.expect('IDENTIFIER');
    return 'OBJECT IDENTIFIER';
  }
  const { kind, text } = cursor.peek();
  const isKnown = MACROS.has(text) || macros.has(text) || imports.has(text);
  if (kind === 'word' && (isKnown || cursor.sees('::=', 1))) return cursor.take().text;
  throw cursor.unexpected(`OBJECT-TYPE, OBJECT IDENTIFIER or the like after ${name.text}`);
}

function parseValueDefinition(cursor: Cursor, module: ModuleSource, name: Token): void {
  const macro = parseMacroName(cursor, module, name);
  if (macro === 'INTEGER') {
    cursor.expect('::=');
    cursor.takeA('number', 'a number');
    return cursor.findings.warn(name, `${name.text} is a constant, which the SMI does not have`);
  }
  const definition = define(cursor, module.values, blank(name, macro));
  parseClauses(cursor, definition, () => cursor.accept('::='));
  if (macro === 'TRAP-TYPE') parseTrapNumber(cursor, definition);
  else definition.arcs = parseArcs(cursor);
  definition.broken = false;
}

function parseImports(cursor: Cursor, { imports }: ModuleSource): void {
  const names: Token[] = [];
  let afterName = false;
  while (!cursor.accept(';')) {
    if (cursor.sees(',')) {
      const comma = cursor.take();
      if (!afterName || cursor.sees('FROM')) cursor.findings.warn(comma, 'a comma too many');
      afterName = false;
    } else if (cursor.accept('FROM')) {
      const from = cursor.takeA('word', 'the name of a module');
      if (cursor.sees('{')) parseArcs(cursor);
      for (const name of names.splice(0)) imports.set(name.text, { name, from });
      afterName = false;
      const listGoesOn = cursor.sees(',', 2) || cursor.sees('FROM', 2);
      if (cursor.atBoundary() && !listGoesOn) {
        return cursor.findings.warn(from, 'IMPORTS ends with a semicolon');
      }
    } else {
      const name = cursor.takeA('word', 'a name, FROM or ";"');
      if (afterName) cursor.findings.warn(name, `a comma is missing before ${shown(name)}`);
      names.push(name);
      afterName = true;
    }
  }
  const [stray] = names;
  if (stray) cursor.findings.warn(stray, `${stray.text} is imported from no module`);
}

function parseStatement(cursor: Cursor, module: ModuleSource): void {
  if (cursor.sees(';') || cursor.sees(',') || cursor.sees('}')) {
    const mark = cursor.take();
    return cursor.findings.warn(mark, `a stray ${shown(mark)}`);
  }
  const name = cursor.takeA('word', 'a definition');
  if (name.text === 'IMPORTS') parseImports(cursor, module);
  else if (name.text === 'EXPORTS') while (!cursor.accept(';')) cursor.take();
  else if (cursor.accept('MACRO')) {
    module.macros.add(name.text);
    while (!cursor.accept('END')) cursor.take();
  } else if (!cursor.accept('::=')) parseValueDefinition(cursor, module, name);
  else if (cursor.sees('{')) {
    cursor.findings.warn(name, `OBJECT IDENTIFIER is missing after ${name.text}`);
    const definition = define(cursor, module.values, blank(name, 'OBJECT IDENTIFIER'));
    definition.arcs = parseArcs(cursor);
    definition.broken = false;
  } else parseTypeDefinition(cursor, module, name);
}

/** Runs one step of the parse. After an error it goes on from the next definition. */
function recovering(cursor: Cursor, step: () => void): void {
  const start = cursor.peek();
  try {
    step();
  } catch (fault) {
    if (!(fault instanceof SyntaxFault)) throw fault;
    cursor.findings.error(fault, fault.message);
    if (cursor.peek() === start && !cursor.done) cursor.take();
    while (!cursor.atBoundary()) cursor.take();
  }
}

/** Moves past `NAME DEFINITIONS`, and gives the name. Undefined if no module follows. */
function findHeader(cursor: Cursor): Token | undefined {
  let name: Token | undefined;
  for (let depth = 0; !cursor.done; ) {
    const token = cursor.take();
    if (token.kind === 'mark') depth += Number(token.text === '{') - Number(token.text === '}');
    if (token.kind !== 'word') continue;
    if (name && (token.text === 'DEFINITIONS' || token.text === 'PIB-DEFINITIONS')) return name;
    if (depth <= 0) name = token;
  }
  return undefined;
}

function parseModule(cursor: Cursor, name: Token): ModuleSource {
  const { findings } = cursor;
  const module: ModuleSource = {
    name,
    findings,
    imports: new Map(),
    macros: new Set(),
    types: new Map(),
    values: new Map(),
  };
  recovering(cursor, () => {
    if (cursor.sees('TAGS', 1)) cursor.take();
    cursor.accept('TAGS');
    cursor.expect('::=');
    cursor.expect('BEGIN');
  });
  while (!cursor.done && !cursor.sees('END')) {
    recovering(cursor, () => parseStatement(cursor, module));
  }
  if (!cursor.accept('END') && findings.counts.error === 0) {
    const { at, message } = cursor.unexpected('END');
    findings.error({ at }, message);
  }
  return module;
}

function parseTokens(tokens: readonly Token[]): ModuleSource[] {
  const cursor = new Cursor(tokens);
  const modules: ModuleSource[] = [];
  while (!cursor.done && modules.length < MAX_MODULES) {
    const start = cursor.peek();
    const name = findHeader(cursor);
    if (!name) {
      cursor.findings.warn(start, 'the text after END is passed over');
      return modules;
    }
    cursor.findings = new Findings();
    if (name !== start) cursor.findings.warn(start, `the text before ${name.text} is passed over`);
    modules.push(parseModule(cursor, name));
  }
  if (!cursor.done)
    cursor.findings.error(cursor.peek(), `a file has at most ${MAX_MODULES} modules`);
  return modules;
}

function faultsOf(modules: readonly ModuleSource[]): number {
  const weigh = ({ counts }: Findings): number => counts.error * 1000 + counts.warning;
  if (modules.length === 0) return Infinity;
  return modules.reduce((sum, { findings }) => sum + weigh(findings), 0);
}

/** Parses the modules in a file, by the rule for comments that its author seems to have meant. */
export function parseModules(text: string): ModuleSource[] {
  const { tokens, afterComment } = tokenize(text, 'asn1');
  const modules = parseTokens(tokens);
  if (!afterComment || faultsOf(modules) === 0) return modules;
  const retried = parseTokens(tokenize(text, 'line').tokens);
  if (faultsOf(retried) >= faultsOf(modules)) return modules;
  const cause =
    'a second "--" ends a comment, but here the rest of the line is taken as comment too';
  retried[0]?.findings.warn(afterComment, cause);
  return retried;
}
