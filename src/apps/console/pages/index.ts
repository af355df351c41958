import type { ConsoleClients } from '../clients.js';
import type { ConsolePage } from '../page.js';
import { alarmsPage } from './alarms/index.js';
import { logsPage } from './logs/index.js';
import { measurementsPage } from './measurements/index.js';
import { nodesPage } from './nodes/index.js';
import { processesPage } from './processes/index.js';

/** The pages that a console starts with. Later applications add their own. */
export function firstPages({ node, eva, mesh, log, dist }: ConsoleClients): ConsolePage[] {
  return [
    alarmsPage(eva, log),
    processesPage(node),
    mesh && measurementsPage(mesh),
    log && logsPage(log),
    dist && nodesPage(node, dist),
  ].filter((page) => page !== undefined);
}
