import { Disman, dismanSchema } from '../apps/disman/index.js';
import type { Eva } from '../apps/eva/index.js';
import type { Agent } from '../apps/snmp/index.js';
import type { Core, Settings } from './core.js';

/** The configuration keys of the Event MIB and the Manager-to-Manager MIB. */
export const dismanKeys = { disman: dismanSchema.optional() };

/** Starts distributed monitoring, if it is configured. It belongs to this node's agent. */
export async function setUpDisman(
  { node, store, snmp, eva }: Core & { snmp: Agent; eva: Eva },
  settings: Settings<typeof dismanKeys>,
): Promise<{ disman: Disman }> {
  const disman = new Disman({ node, store, agent: snmp, eva });
  if (settings.disman) await disman.start(settings.disman);
  return { disman };
}
