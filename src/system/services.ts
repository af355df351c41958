import type { Core, Services, Settings } from './core.js';

/** The configuration keys of failover. */
export const serviceKeys = {};

/** Chooses where services run. */
export async function setUpServices(
  core: Core,
  { role }: Settings<typeof serviceKeys>,
): Promise<{ services: Services }> {
  const services: Services = {
    via: core.node,
    add: async ({ id, start }) => (role === 'server' ? core.run(id, start(core.store)) : undefined),
    ready: async () => {},
  };
  return { services };
}
