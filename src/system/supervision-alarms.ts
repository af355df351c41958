import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const supervisionAlarmsKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpSupervisionAlarms(
  _system: Core,
  _settings: Settings<typeof supervisionAlarmsKeys>,
): Promise<object> {
  return {};
}
