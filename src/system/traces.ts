import type { Core, Settings } from './core.js';

/** The configuration keys of this part. */
export const tracesKeys = {};

/** Sets this part up, and gives the clients that it adds to the system. */
export async function setUpTraces(
  _system: Core,
  _settings: Settings<typeof tracesKeys>,
): Promise<object> {
  return {};
}
