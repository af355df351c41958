import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const shellKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpShell(
  _system: Core,
  _settings: Settings<typeof shellKeys>,
): Promise<object> {
  return {};
}
