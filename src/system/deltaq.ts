import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const deltaqKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpDeltaq(
  _system: Core,
  _settings: Settings<typeof deltaqKeys>,
): Promise<object> {
  return {};
}
