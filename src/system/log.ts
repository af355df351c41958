import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const logKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpLog(
  _system: Core,
  _settings: Settings<typeof logKeys>,
): Promise<object> {
  return {};
}
