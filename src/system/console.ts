import {
  alertmanagerSchema,
  alertmanagerSupervisor,
  type ConsoleClients,
  httpSchema,
  WebConsole,
} from '../apps/console/index.js';
import type { Core, Services, Settings } from './core.js';

/** The configuration keys of the console, and of the adaptation for Alertmanager. */
export const consoleKeys = {
  http: httpSchema.optional(),
  alertmanager: alertmanagerSchema.optional(),
};

/** Starts the console on this node, and adds the adaptation as a service. */
export async function setUpConsole(
  system: Core & ConsoleClients & { services: Services },
  { http, alertmanager }: Settings<typeof consoleKeys>,
): Promise<{ console: WebConsole }> {
  const { node, run, services } = system;
  const webConsole = new WebConsole(system, http);
  if (webConsole.supervisor) await run('console', webConsole.supervisor);
  if (alertmanager) {
    await services.add({
      id: 'alertmanager',
      start: () => alertmanagerSupervisor(node, alertmanager),
    });
  }
  return { console: webConsole };
}
