import type { Node, Store } from '../../../runtime/index.js';
import type { Agent } from '../../snmp/index.js';
import type { Mesh } from '../client.js';
import type { InterfaceModules } from '../interfaces.js';
import type { MeshTables } from '../tables.js';

/** What the adaptation's tables work with. */
export interface Context {
  readonly node: Node;
  readonly agent: Agent;
  readonly mesh: Mesh;
  readonly modules: InterfaceModules;
  readonly store: Store;
  readonly tables: MeshTables;
  /** Takes what is to be undone when the adaptation ends. */
  own(undo: () => void): void;
  warn(text: string): void;
}
