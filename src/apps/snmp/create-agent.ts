import { type Node, parseConfig, type Store } from '../../runtime/index.js';
import { Agent } from './agent/agent.js';
import { Engine } from './agent/engine.js';
import { type SnmpConfig, snmpSchema } from './config.js';
import { serveHost } from './standard/host/index.js';
import { serveSnmpv2Mib } from './standard/snmpv2-mib.js';
import { serveSnmpv3Mibs } from './standard/snmpv3-mibs.js';

/** Makes an agent. It opens its sockets when its `supervisor` is started. */
export function createAgent(node: Node, store: Store, config: SnmpConfig = {}): Agent {
  const engine = new Engine(node, store, parseConfig(snmpSchema, config));
  const agent = new Agent(engine);
  serveSnmpv2Mib(agent, engine);
  // An agent that does not listen has no manager to show these to.
  if (agent.endpoint) serveSnmpv3Mibs(agent, engine);
  if (engine.settings.mib2) serveHost(agent);
  for (const mib of engine.settings.mibs) agent.loadMib(mib);
  return agent;
}
