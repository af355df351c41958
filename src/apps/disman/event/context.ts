import type { Node } from '../../../runtime/index.js';
import type { Eva } from '../../eva/index.js';
import type { Agent } from '../../snmp/index.js';
import type { Sampler } from '../sampling/sampler.js';
import type { Resources } from './resources.js';
import type { EventTables } from './tables.js';

/** What the triggers of one agent share. */
export interface EventContext extends EventTables {
  readonly node: Node;
  readonly agent: Agent;
  readonly eva: Eva;
  readonly sampler: Sampler;
  readonly resources: Resources;
}
