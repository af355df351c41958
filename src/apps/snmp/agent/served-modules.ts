import type { Oid } from '../codec/oid.js';
import type { MibModule } from '../mib/model.js';

/** A row of sysORTable. */
export interface ServedModule {
  readonly sysORIndex: number;
  readonly sysORID: Oid;
  readonly sysORDescr: string;
  readonly sysORUpTime: number;
}

/** Remembers when each module began to be served. */
export class ServedModules {
  /** sysORLastChange. */
  lastChange = 0;
  readonly #rows = new Map<string, ServedModule>();
  #count = 0;

  get rows(): Iterable<ServedModule> {
    return this.#rows.values();
  }

  /** Catches up with the modules that are served now. */
  update(modules: readonly MibModule[], upTime: number): void {
    for (const name of this.#rows.keys()) {
      if (modules.some((module) => module.name === name)) continue;
      this.#rows.delete(name);
      this.lastChange = upTime;
    }
    for (const { name, identity } of modules) {
      if (this.#rows.has(name)) continue;
      this.#rows.set(name, {
        sysORIndex: ++this.#count,
        sysORID: identity?.oid ?? [0, 0],
        sysORDescr: name,
        sysORUpTime: upTime,
      });
      this.lastChange = upTime;
    }
  }
}
