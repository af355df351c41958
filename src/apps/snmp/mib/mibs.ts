import { dirname, resolve } from 'node:path';
import { printable, VaktError } from '../../../runtime/index.js';
import { isOid, type Oid, parseOid } from '../codec/oid.js';
import { Compilation, type Compiled } from './compilation.js';
import { type MibDiagnostic, MibError } from './diagnostics.js';
import { isFile, ModuleFinder } from './finder.js';
import type { MibModule, MibNode } from './model.js';

/** How modules are found and judged. */
export interface MibsOptions {
  /** Modules are looked for here, then beside loaded files, then among those shipped. */
  readonly path?: readonly string[];
  /** Makes every warning an error, in the modules that are loaded but not in what they import. */
  readonly strict?: boolean;
  /** Works out names and OIDs only, so that a fault in a type or a table stops nothing. */
  readonly oidsOnly?: boolean;
}

/** The nodes of the modules that have been gone through. */
interface NodeIndex {
  readonly modules: Set<MibModule>;
  readonly byName: Map<string, MibNode>;
  readonly byOid: Map<string, MibNode>;
}

function emptyIndex(): NodeIndex {
  return { modules: new Set(), byName: new Map(), byOid: new Map() };
}

/** The later node wins, but an object is better than a bare name, and SMIv2 than SMIv1. */
function enter(map: Map<string, MibNode>, key: string, node: MibNode): void {
  const rank = ({ kind, smi = 1 }: MibNode): number => (kind === 'node' ? 0 : 2) + smi;
  const old = map.get(key);
  if (!old || rank(node) >= rank(old) || old.oid.join() !== node.oid.join()) map.set(key, node);
}

/** A set of compiled modules, with look-up by name and by OID. */
export class Mibs {
  readonly #finder: ModuleFinder;
  readonly #strict: boolean;
  readonly #oidsOnly: boolean;
  readonly #loaded = new Map<string, Compiled>();
  /** The modules of each file that was loaded by its path. */
  readonly #files = new Map<string, MibModule[]>();
  #index = emptyIndex();

  constructor({ path = [], strict = false, oidsOnly = false }: MibsOptions = {}) {
    this.#finder = new ModuleFinder(path);
    this.#strict = strict;
    this.#oidsOnly = oidsOnly;
  }

  /** Every module that is loaded, those that were only imported too. */
  get modules(): MibModule[] {
    return Array.from(this.#loaded.values(), ({ module }) => module);
  }

  /**
   * Compiles a module, given by name or by file, with all that it imports. Fails with
   * `no_such_mib` or a `MibError`, and then nothing is loaded.
   */
  load(nameOrFile: string): MibModule {
    return this.loadAll(nameOrFile)[0] as MibModule;
  }

  /** As `load`, but gives every module of a file that has several. */
  loadAll(nameOrFile: string): MibModule[] {
    try {
      const known = this.#loaded.get(nameOrFile)?.module;
      if (known) return this.#judged([known]);
      return isFile(nameOrFile) ? this.#loadFile(nameOrFile) : this.#loadNamed(nameOrFile);
    } catch (error) {
      // Whoever tries again has mended or added a file.
      this.#finder.refresh();
      throw error;
    }
  }

  /** Forgets a module, so that the next `load` reads its file again. Its importers stay whole. */
  unload(name: string): void {
    this.#loaded.delete(name);
    this.#index = emptyIndex();
    this.#finder.refresh();
  }

  /** The node called `name` or `MODULE::name`, if one is loaded. */
  find(name: string): MibNode | undefined {
    const [module = '', local] = String(name).split('::');
    if (local === undefined) return this.#indexed().byName.get(name);
    return this.#loaded.get(module)?.module.nodes.get(local);
  }

  /** As `find`, but fails with `no_such_object`. */
  get(name: string): MibNode {
    const node = this.find(name);
    if (node) return node;
    throw new VaktError('no_such_object', `No loaded MIB defines ${printable(String(name))}.`);
  }

  /** The deepest node at or above an OID. */
  nodeAt(oid: Oid): MibNode | undefined {
    const { byOid } = this.#indexed();
    for (let length = oid.length; length > 0; length--) {
      const node = byOid.get(oid.slice(0, length).join('.'));
      if (node) return node;
    }
    return undefined;
  }

  /** The OID for numbers, names, or both: `sysName.0`, `iso.org.dod.internet.2`. */
  oidOf(text: string | Oid): Oid {
    if (isOid(text)) return text;
    const [name = '', ...rest] = String(text).replace(/^\./, '').split('.');
    if (!/^[a-z]/i.test(name)) return parseOid(String(text));
    const arcs: (number | string)[] = name === 'iso' ? [1] : [...this.get(name).oid];
    for (const part of rest) {
      const oid = this.find(part)?.oid ?? [];
      const isChild = oid.slice(0, -1).join('.') === arcs.join('.');
      arcs.push(isChild ? (oid.at(-1) as number) : part);
    }
    return parseOid(arcs.join('.'));
  }

  /** An OID as a name and numbers, as far as the loaded modules know it. */
  nameOf(oid: Oid): string {
    const node = this.nodeAt(oid);
    return (node ? [node.name, ...oid.slice(node.oid.length)] : oid).join('.');
  }

  #indexed(): NodeIndex {
    const { modules, byName, byOid } = this.#index;
    if (modules.size === this.#loaded.size) return this.#index;
    for (const { module } of this.#loaded.values()) {
      if (modules.has(module)) continue;
      modules.add(module);
      for (const node of module.nodes.values()) {
        enter(byName, node.name, node);
        // A name for an instance, as sysUpTimeInstance is, must not hide the object and its type.
        const isInstance = node.kind === 'node' && node.anchor?.syntax !== undefined;
        if (!isInstance) enter(byOid, node.oid.join('.'), node);
      }
    }
    return this.#index;
  }

  #loadNamed(name: string): MibModule[] {
    const find = (): string | undefined =>
      this.#finder.find(name) ?? this.#finder.findShipped(name);
    const isName = /^[\w-]+$/.test(name);
    let file = isName ? find() : undefined;
    if (isName && !file) {
      this.#finder.refresh();
      file = find();
    }
    const modules = file === undefined ? [] : this.#compile(file, name);
    if (modules.length > 0) return modules;
    throw new VaktError('no_such_mib', `There is no MIB module or file ${printable(name)}.`);
  }

  #loadFile(file: string): MibModule[] {
    const path = resolve(file);
    const known = this.#files.get(path);
    if (known?.every((module) => this.#loaded.get(module.name)?.module === module)) return known;
    this.#finder.add(dirname(file));
    const modules = this.#compile(file);
    this.#files.set(path, modules);
    return modules;
  }

  #compile(file: string, only?: string): MibModule[] {
    const compilation = new Compilation(this.#finder, this.#loaded, this.#oidsOnly);
    const { count, compiled } = compilation.run(file, only);
    const wanted = compiled.slice(0, count).map(({ module }) => module);
    this.#judged(wanted);
    // Imports go in first, so that the names of the module that was asked for win.
    for (const entry of compiled.toReversed()) {
      if (entry.scope.findings.counts.error > 0) continue;
      if (this.#loaded.delete(entry.module.name)) this.#index = emptyIndex();
      this.#loaded.set(entry.module.name, entry);
    }
    return wanted;
  }

  #judged(modules: MibModule[]): MibModule[] {
    const diagnostics = modules
      .flatMap(({ warnings }) => warnings)
      .map((found): MibDiagnostic => (this.#strict ? { ...found, severity: 'error' } : found));
    if (diagnostics.some(({ severity }) => severity === 'error')) throw new MibError(diagnostics);
    return modules;
  }
}
