import { join } from 'node:path';
import { Log, logSchema, logSupervisor } from '../apps/log/index.js';
import type { Core, Services, Settings } from './core.js';

/** The configuration keys of log control. */
export const logKeys = { log: logSchema.prefault({}) };

/** Adds log control as a service. */
export async function setUpLog(
  { services }: Core & { services: Services },
  { log: settings, dataDir, fsync }: Settings<typeof logKeys>,
): Promise<{ log: Log }> {
  const dir = settings.dir ?? (dataDir && join(dataDir, 'logs'));
  const log = new Log(services.via, settings.transfer);
  await services.add({
    id: 'log',
    start: (store) => logSupervisor({ ...settings, dir, fsync, store }),
  });
  return { log };
}
