import type { WebConsole } from '../apps/console/index.js';
import { oscilloscopePage } from '../apps/console/pages/oscilloscope/index.js';
import { deltaqSchema, deltaqSupervisor, Oscilloscope } from '../apps/deltaq/index.js';
import type { Core, Services, Settings } from './core.js';

/** The configuration keys of the oscilloscope. */
export const deltaqKeys = { deltaq: deltaqSchema.prefault({}) };

/** Starts this node's probes, and adds the oscilloscope as a service. */
export async function setUpDeltaq(
  { run, services, console: web }: Core & { services: Services; console: WebConsole },
  settings: Settings<typeof deltaqKeys>,
): Promise<{ deltaq: Oscilloscope }> {
  const deltaq = new Oscilloscope(services.via);
  await services.add({
    id: 'deltaq',
    start: (store) => deltaqSupervisor({ ...settings.deltaq, store }),
  });
  await run('deltaq_node', deltaq.supervisor);
  web.addPage(oscilloscopePage(deltaq));
  return { deltaq };
}
