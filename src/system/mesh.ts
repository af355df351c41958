import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const meshKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpMesh(
  _system: Core,
  _settings: Settings<typeof meshKeys>,
): Promise<object> {
  return {};
}
