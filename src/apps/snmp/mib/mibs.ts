import { existsSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { printable, readTextFile, VaktError } from '../../../runtime/index.js';
import { isOid, type Oid, parseOid } from '../codec/oid.js';
import { mibError } from './diagnostics.js';
import type { Token } from './lexer.js';
import type { MibModule, MibNode } from './model.js';
import { parseModules } from './parser.js';
import { type Compiled, resolveModule } from './resolver.js';

/** The folder of the MIB modules that come with Vakt. */
export const SHIPPED_MIBS: string = fileURLToPath(new URL('../../../../mibs', import.meta.url));

const ENDINGS = ['.mib', '', '.txt', '.my'];

function isFile(path: string): boolean {
  return existsSync(path) && statSync(path).isFile();
}

/** A set of compiled modules, with look-up by name and by OID. */
export class Mibs {
  readonly #path: string[];
  readonly #modules = new Map<string, Compiled>();
  readonly #byName = new Map<string, MibNode>();
  readonly #byOid = new Map<string, MibNode>();

  /** Modules are looked for in `path`, then beside loaded files, then among those shipped. */
  constructor(options: { path?: readonly string[] } = {}) {
    this.#path = [...(options.path ?? [])];
  }

  /** Compiles a module, given by name or by file, with all that it imports. */
  load(nameOrFile: string): MibModule {
    const known = this.#modules.get(nameOrFile);
    if (known) return known;
    if (isFile(nameOrFile)) this.#path.push(dirname(nameOrFile));
    const file = isFile(nameOrFile) ? nameOrFile : this.#locate(nameOrFile);
    if (file) return this.#compile(file);
    throw new VaktError('no_such_mib', `There is no MIB module or file ${nameOrFile}.`);
  }

  /** As `load`, but gives every module of a file. */
  loadAll(nameOrFile: string): MibModule[] {
    return [this.load(nameOrFile)];
  }

  /** Forgets a module, so that the next `load` reads its file again. */
  unload(name: string): void {
    this.#modules.delete(name);
  }

  /** The node called `name` or `MODULE::name`, if one is loaded. */
  find(name: string): MibNode | undefined {
    return this.#byName.get(name);
  }

  /** As `find`, but fails with `no_such_object`. */
  get(name: string): MibNode {
    const node = this.find(name);
    if (node) return node;
    throw new VaktError('no_such_object', `No loaded MIB defines ${printable(String(name))}.`);
  }

  /** The deepest node at or above an OID. */
  nodeAt(oid: Oid): MibNode | undefined {
    for (let length = oid.length; length > 0; length--) {
      const node = this.#byOid.get(oid.slice(0, length).join('.'));
      if (node) return node;
    }
    return undefined;
  }

  /** The OID for numbers, a name, or a name and numbers: `sysName.0`. */
  oidOf(text: string | Oid): Oid {
    if (isOid(text)) return text;
    const [, name, suffix] = /^([a-z][^.]*)(.*)$/i.exec(String(text)) ?? [];
    return parseOid(name ? `${this.get(name).oid.join('.')}${suffix}` : String(text));
  }

  /** An OID as a name and numbers, as far as the loaded modules know it. */
  nameOf(oid: Oid): string {
    const node = this.nodeAt(oid);
    return (node ? [node.name, ...oid.slice(node.oid.length)] : oid).join('.');
  }

  #locate(name: string): string | undefined {
    const folders = [...this.#path, SHIPPED_MIBS];
    return folders.flatMap((folder) => ENDINGS.map((end) => join(folder, name + end))).find(isFile);
  }

  #import(name: Token): Compiled {
    const file = this.#modules.has(name.text) ? undefined : this.#locate(name.text);
    if (file) this.#compile(file);
    const module = this.#modules.get(name.text);
    if (!module) throw mibError(name, `cannot find the module ${name.text}`);
    return module;
  }

  #compile(file: string): Compiled {
    const modules = parseModules(readTextFile(file), file).map((source) => {
      const module = resolveModule(source, (name) => this.#import(name));
      this.#modules.set(module.name, module);
      for (const node of module.nodes.values()) {
        this.#byName.set(node.name, node).set(`${module.name}::${node.name}`, node);
        this.#byOid.set(node.oid.join('.'), node);
      }
      return module;
    });
    return modules[0] as Compiled;
  }
}
