import { Distribution, distSchema } from '../runtime/index.js';
import type { Core, Settings } from './core.js';

/** The configuration keys of distribution. */
export const distKeys = { dist: distSchema.optional() };

/** Joins the other nodes, if any are configured. */
export async function setUpDist(
  { node }: Core,
  settings: Settings<typeof distKeys>,
): Promise<{ readonly dist: Distribution }> {
  const dist = new Distribution(node);
  if (settings.dist) await dist.listen(settings.dist);
  return { dist };
}
