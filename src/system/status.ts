import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const statusKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpStatus(
  _system: Core,
  _settings: Settings<typeof statusKeys>,
): Promise<object> {
  return {};
}
