import { z } from 'zod';
import { Hierarchy } from '../apps/hierarchy/index.js';
import type { Agent } from '../apps/snmp/index.js';
import type { Core, Settings } from './core.js';

/** The configuration keys of the agent hierarchy. */
export const hierarchyKeys = {
  hierarchy: z
    .strictObject({
      /** The name of the node above this one. */
      parent: z.string().min(1).optional(),
      /** Tables to serve from the hierarchy with no code, as a root may. */
      tables: z.array(z.string()).default([]),
    })
    .prefault({}),
};

/** Starts the node's part in a hierarchy. Any node can be a parent. */
export async function setUpHierarchy(
  { node, snmp, run }: Core & { snmp: Agent },
  { hierarchy: settings }: Settings<typeof hierarchyKeys>,
): Promise<{ hierarchy: Hierarchy }> {
  const hierarchy = new Hierarchy(node, snmp);
  for (const table of settings.tables) hierarchy.table(table);
  await run('hierarchy', hierarchy.supervisor(settings.parent));
  return { hierarchy };
}
