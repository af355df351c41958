import { InterfaceModules, Mesh, meshSchema, meshSupervisor } from '../apps/mesh/index.js';
import { supervisor } from '../runtime/index.js';
import type { Core, Services, Settings } from './core.js';

/** The configuration keys of MESH. */
export const meshKeys = { mesh: meshSchema.prefault({}) };

/** Starts this node's part of MESH, and adds mesh_server as a service. */
export async function setUpMesh(
  { run, services }: Core & { services: Services },
  settings: Settings<typeof meshKeys>,
): Promise<{ mesh: Mesh }> {
  const modules = new InterfaceModules();
  const children = [{ id: 'mesh_interfaces', name: 'mesh_interfaces', start: modules.server }];
  await run('mesh_node', supervisor({ children }));
  await services.add({ id: 'mesh', start: (store) => meshSupervisor({ ...settings.mesh, store }) });
  return { mesh: new Mesh(services.via, modules) };
}
