import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const dismanKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpDisman(
  _system: Core,
  _settings: Settings<typeof dismanKeys>,
): Promise<object> {
  return {};
}
