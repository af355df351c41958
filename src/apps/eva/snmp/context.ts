import type { Node, Store, Table } from '../../../runtime/index.js';
import type { Agent } from '../../snmp/index.js';
import type { Eva } from '../client.js';
import type { ActiveAlarms, EvaTables } from '../tables.js';
import type { EventOverrides } from './mappings.js';
import type { Translator } from './translator.js';

/** What the adaptation's tables and its handler work with. */
export interface Context {
  readonly node: Node;
  readonly agent: Agent;
  readonly eva: Eva;
  readonly store: Store;
  readonly tables: EvaTables;
  readonly active: ActiveAlarms;
  readonly overrides: Table<string, EventOverrides>;
  readonly translator: Translator;
  /** How many times each event has gone out since the start. */
  readonly sent: Map<string, number>;
}
