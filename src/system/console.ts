import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const consoleKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpConsole(
  _system: Core,
  _settings: Settings<typeof consoleKeys>,
): Promise<object> {
  return {};
}
