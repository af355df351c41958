import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const hierarchyKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpHierarchy(
  _system: Core,
  _settings: Settings<typeof hierarchyKeys>,
): Promise<object> {
  return {};
}
