import { dirname } from 'node:path';
import { checkModule } from './checks.js';
import { MibError } from './diagnostics.js';
import { type ModuleFinder, readMibFile, SHIPPED_MIBS } from './finder.js';
import type { MibModule, Syntax } from './model.js';
import { parseModules } from './parser.js';
import {
  connectObjects,
  type Defined,
  inheritIndexes,
  placeNodes,
  shapeObjects,
} from './resolve-objects.js';
import { defineNamedArcs } from './resolve-oids.js';
import { conventionOf, isSmiModule, isStructure } from './resolve-syntax.js';
import { Scope } from './scope.js';

/** A module, and what another needs in order to import from it. */
export interface Compiled {
  readonly module: MibModule;
  readonly scope: Scope;
}

const STANDARD = ['SNMPv2-SMI', 'SNMPv2-TC'];
/** What is done once every OID is known. */
const PASSES = [shapeObjects, connectObjects, inheritIndexes, checkModule];

function typesOf(scope: Scope): Map<string, Syntax> {
  const types = new Map<string, Syntax>();
  for (const definition of scope.source.types.values()) {
    if (!definition.syntax || isStructure(definition.syntax)) continue;
    const syntax = conventionOf(scope, definition.name, { scope, definition });
    if (syntax) types.set(definition.name.text, syntax);
  }
  return types;
}

function warnOfBrokenImports(scope: Scope): void {
  for (const { from } of scope.source.imports.values()) {
    const module = scope.imported.get(from.text);
    if (!module?.findings.counts.error) continue;
    scope.warnOnce(from, `${from.text} (${module.file}) has errors, and is not loaded itself`);
  }
}

/**
 * Compiles one file, and the modules that it needs and that are not compiled yet. Each pass runs
 * over all of them before the next, so that modules may import from one another in any order.
 */
export class Compilation {
  readonly #finder: ModuleFinder;
  readonly #loaded: ReadonlyMap<string, Compiled>;
  readonly #oidsOnly: boolean;
  /** The new modules, by name. */
  readonly #scopes = new Map<string, Scope>();
  readonly #found = new Map<string, Scope | undefined>();

  constructor(finder: ModuleFinder, loaded: ReadonlyMap<string, Compiled>, oidsOnly: boolean) {
    this.#oidsOnly = oidsOnly;
    this.#finder = finder;
    this.#loaded = loaded;
  }

  /** Gives the new modules, those with errors too, of which the first `count` are the file's. */
  run(file: string, only?: string): { count: number; compiled: Compiled[] } {
    this.#open(file, only);
    const count = this.#scopes.size;
    // The loop takes in the modules that are added while it runs.
    for (const scope of this.#scopes.values()) {
      for (const { from } of scope.source.imports.values()) {
        scope.imported.set(from.text, this.#scopeOf(from.text));
      }
      if (isSmiModule(scope.name)) continue;
      scope.standard = STANDARD.flatMap((name) => this.#scopeOf(name) ?? []);
    }
    const work = Array.from(this.#scopes.values(), (scope): [Scope, Defined[]] => [
      scope,
      placeNodes(scope),
    ]);
    for (const pass of this.#oidsOnly ? [] : PASSES) {
      for (const [scope, defined] of work) pass(scope, defined);
    }
    const types = work.map(([scope]) => (this.#oidsOnly ? new Map() : typesOf(scope)));
    const compiled = work.map(([scope, defined], at) => {
      warnOfBrokenImports(scope);
      const module: MibModule = {
        name: scope.name,
        file: scope.file,
        smi: scope.smi,
        identity: defined.find(([{ macro }]) => macro === 'MODULE-IDENTITY')?.[1],
        nodes: new Map(defined.map(([, node]) => [node.name, node])),
        types: types[at] as Map<string, Syntax>,
        warnings: scope.findings.locate(scope.file, scope.text),
      };
      return { module, scope };
    });
    return { count, compiled };
  }

  /** Parses a file. With `only`, its other modules are left until they are asked for. */
  #open(file: string, only?: string): void {
    const text = readMibFile(file);
    const sources = parseModules(text).filter(({ name }) => name.text === (only ?? name.text));
    if (sources.length === 0 && only === undefined) {
      const message = 'this is no MIB: expected NAME DEFINITIONS ::= BEGIN';
      throw new MibError([{ severity: 'error', file, line: 1, column: 1, message }]);
    }
    for (const source of sources) {
      const { name } = source;
      const twin = this.#scopes.get(name.text);
      if (twin) twin.findings.warn(name, `a second module ${name.text} is left out`);
      else {
        defineNamedArcs(source);
        this.#scopes.set(name.text, new Scope(source, file, text));
      }
    }
  }

  #scopeOf(name: string): Scope | undefined {
    if (!this.#found.has(name)) this.#found.set(name, this.#scopes.get(name) ?? this.#find(name));
    return this.#found.get(name);
  }

  #find(name: string): Scope | undefined {
    const loaded = this.#loaded.get(name)?.scope;
    // The user's copy of a standard module wins, even if ours was needed earlier.
    if (loaded && dirname(loaded.file) !== SHIPPED_MIBS) return loaded;
    const file = this.#finder.find(name) ?? (loaded ? undefined : this.#finder.findShipped(name));
    if (file && file !== loaded?.file) this.#open(file, name);
    return this.#scopes.get(name) ?? loaded;
  }
}
