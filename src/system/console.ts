import { type ConsoleClients, httpSchema, WebConsole } from '../apps/console/index.js';
import type { Core, Settings } from './core.js';

/** The configuration keys of the console. */
export const consoleKeys = { http: httpSchema.optional() };

/** Starts the console, on any node that has `http` configured. */
export async function setUpConsole(
  system: Core & ConsoleClients,
  settings: Settings<typeof consoleKeys>,
): Promise<{ console: WebConsole }> {
  const webConsole = new WebConsole(system, settings.http);
  if (webConsole.supervisor) await system.run('console', webConsole.supervisor);
  return { console: webConsole };
}
