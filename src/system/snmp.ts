import { type Agent, createAgent, serveProcessTable, snmpSchema } from '../apps/snmp/index.js';
import type { Core, Settings } from './core.js';

/** The configuration keys of the SNMP agent. */
export const snmpKeys = { snmp: snmpSchema.prefault({}) };

/** Starts the agent. */
export async function setUpSnmp(
  { node, store, run }: Core,
  settings: Settings<typeof snmpKeys>,
): Promise<{ snmp: Agent }> {
  const snmp = createAgent(node, store, settings.snmp);
  serveProcessTable(snmp, node);
  await run('snmp', snmp.supervisor);
  return { snmp };
}
