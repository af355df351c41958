import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const distKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpDist(
  _system: Core,
  _settings: Settings<typeof distKeys>,
): Promise<object> {
  return {};
}
