import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const alertsKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpAlerts(
  _system: Core,
  _settings: Settings<typeof alertsKeys>,
): Promise<object> {
  return {};
}
