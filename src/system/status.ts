import { z } from 'zod';
import type { WebConsole } from '../apps/console/index.js';
import { statusPage } from '../apps/console/pages/status/index.js';
import { type StatusConfig, SystemStatus, statusSchema } from '../apps/status/index.js';
import type { Core, Settings } from './core.js';

/** The configuration keys of System Status. */
export const statusKeys = {
  /** True switches it on with its defaults. */
  status: z
    .preprocess(
      (given: StatusConfig | boolean) =>
        typeof given === 'boolean' ? (given ? {} : undefined) : given,
      statusSchema.optional(),
    )
    .optional(),
};

/** Puts this node on the bus, if that is configured, whatever its role. */
export async function setUpStatus(
  { node, run, console: webConsole }: Core & { console: WebConsole },
  settings: Settings<typeof statusKeys>,
): Promise<{ status: SystemStatus }> {
  const status = new SystemStatus(node, settings.status);
  if (status.supervisor) await run('status', status.supervisor);
  if (status.insight.isCollecting) webConsole.addPage(statusPage(status.insight));
  return { status };
}
