import { type Store, VaktError } from '../../../runtime/index.js';
import { compareOids, type Oid, startsWith } from '../codec/oid.js';
import type { Mibs } from '../mib/mibs.js';
import type { MibModule, MibNode } from '../mib/model.js';
import { Binding } from './binding.js';

/** A scalar or a column that the agent serves. */
export interface Leaf {
  readonly node: MibNode;
  readonly binding: Binding;
  readonly readable: boolean;
}

/** A table needs an index and a column to have any instance. */
function isServable({ kind, children: [row] }: MibNode): boolean {
  if (kind !== 'table' || !row?.index) return kind === 'scalar';
  return row.index.length > 0 && row.children.length > 0;
}

/** The objects that the agent serves, in the order of their OIDs. */
export class ObjectTree {
  /** Replaced, never changed, so that a walk under way outlives an unload. */
  leaves: readonly Leaf[] = [];
  readonly #store: Store;
  readonly #modules = new Map<string, Binding[]>();
  #bindings = new Map<string, Binding>();

  constructor(store: Store) {
    this.#store = store;
  }

  get modules(): string[] {
    return [...this.#modules.keys()];
  }

  get bindings(): Binding[] {
    return [...this.#modules.values()].flat();
  }

  /** Compiles and serves a module, or every module in a file, or else none. Gives the first. */
  load(mibs: Mibs, nameOrFile: string): MibModule {
    const modules = mibs.loadAll(nameOrFile);
    const added = modules.filter(({ name }) => !this.#modules.has(name));
    try {
      for (const module of added) this.add(module);
    } catch (error) {
      for (const { name } of added) this.unload(mibs, name);
      throw error;
    }
    return modules[0] as MibModule;
  }

  /** Stops serving a module, and forgets it, so that the next load reads its file again. */
  unload(mibs: Mibs, module: string): void {
    this.remove(module);
    mibs.unload(module);
  }

  /** A table, and those that augment it. */
  withAugmenting(binding: Binding): Binding[] {
    return [binding, ...this.bindings.filter(({ base }) => base === binding)];
  }

  /** Serves a module's objects. One that overlaps another module's is refused, whole. */
  add(module: MibModule): void {
    if (this.#modules.has(module.name)) return;
    const objects = [...module.nodes.values()].filter(isServable);
    this.#modules.set(
      module.name,
      objects.map((node) => new Binding(node, this.#store)),
    );
    try {
      this.#rebuild();
    } catch (error) {
      this.remove(module.name);
      throw error;
    }
  }

  remove(module: string): void {
    for (const { source } of this.#modules.get(module) ?? []) source.close?.();
    this.#modules.delete(module);
    this.#rebuild();
  }

  /** The table or scalar called `name` or `MODULE::name`. */
  binding(name: string): Binding {
    const binding = this.#bindings.get(name);
    if (binding) return binding;
    throw new VaktError(
      'no_such_object',
      `The agent serves no table or scalar ${name}. Load its MIB, and name the table or scalar itself.`,
    );
  }

  /** The position of the leaf that `oid` lies under, or else of the first leaf after it. */
  locate(oid: Oid): number {
    const { leaves } = this;
    let low = 0;
    let high = leaves.length;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (compareOids((leaves[middle] as Leaf).node.oid, oid) <= 0) low = middle + 1;
      else high = middle;
    }
    return low > 0 && startsWith(oid, (leaves[low - 1] as Leaf).node.oid) ? low - 1 : low;
  }

  /** The leaf that `oid` lies under. */
  leafAt(oid: Oid): Leaf | undefined {
    const leaf = this.leaves[this.locate(oid)];
    return leaf && startsWith(oid, leaf.node.oid) ? leaf : undefined;
  }

  #rebuild(): void {
    const { bindings } = this;
    // A standard object may be in two modules, as sysName is. The one loaded first serves it.
    const identity = ({ node }: Binding): string => `${node.name} ${node.oid}`;
    const serving = new Map(bindings.toReversed().map((binding) => [identity(binding), binding]));
    const leaves = [...serving.values()]
      .flatMap((binding) =>
        binding.columns.map((node) => ({
          node,
          binding,
          readable: node.access?.startsWith('read') === true,
        })),
      )
      .sort((a, b) => compareOids(a.node.oid, b.node.oid));
    leaves.forEach(({ node }, at) => {
      const before = leaves[at - 1]?.node;
      if (!before || !startsWith(node.oid, before.oid)) return;
      const pair = `${node.module}::${node.name} and ${before.module}::${before.name}`;
      throw new VaktError('oid_conflict', `${pair} overlap at ${before.oid.join('.')}.`);
    });
    this.leaves = leaves;
    this.#bindings = new Map();
    for (const binding of bindings) {
      const { name, module } = binding.node;
      const served = serving.get(identity(binding)) as Binding;
      this.#bindings.set(name, served).set(`${module}::${name}`, served);
    }
    for (const binding of bindings) {
      const base = binding.node.children[0]?.augments?.parent;
      binding.base = base && this.#bindings.get(`${base.module}::${base.name}`);
    }
  }
}
