import type { EvaSnmp } from '../apps/eva/index.js';
import {
  InterfaceModules,
  Mesh,
  MeshSampler,
  MeshSnmp,
  meshSchema,
  meshSupervisor,
} from '../apps/mesh/index.js';
import type { Agent } from '../apps/snmp/index.js';
import { type Self, supervisor } from '../runtime/index.js';
import type { Core, Services, Settings } from './core.js';

/** The configuration keys of MESH. */
export const meshKeys = { mesh: meshSchema.prefault({}) };

/** The size of each of MESH's logs when they are kept on a disk. */
const DISK_LOG_SIZE = 100_000_000;

/** The client of MESH. */
export interface MeshClients {
  readonly mesh: Mesh & Pick<MeshSampler, 'sample'> & { readonly snmp: MeshSnmp };
}

/** Starts this node's part of MESH, and adds mesh_server as a service. */
export async function setUpMesh(
  system: Core & { services: Services; snmp: Agent; eva: { snmp: EvaSnmp } },
  { mesh: settings, dataDir }: Settings<typeof meshKeys>,
): Promise<MeshClients> {
  const { node, run, services, snmp, eva } = system;
  const { callbackTimeout, history, logSize = dataDir ? DISK_LOG_SIZE : undefined } = settings;
  const modules = new InterfaceModules();
  const adaptation = new MeshSnmp(snmp, eva.snmp, modules);
  const options = { callbackTimeout, history, logSize, adaptations: [adaptation] };
  let isLoneServer = false;
  const sampler = new MeshSampler(services.via, modules, {
    ...settings,
    dir: dataDir ?? '.',
    mibs: snmp.mibs,
  });
  // The MRP starts before the server and so stops after it: a node's stop is then no failure.
  const children = [modules.child, sampler.child];
  await run('mesh_node', supervisor({ intensity: 10, period: 1000, children }));
  await services.add({
    id: 'mesh',
    start(store) {
      isLoneServer = store === system.store;
      return meshSupervisor({ ...options, store });
    },
  });
  sampler.configure(isLoneServer ? '' : `@${node.name}`);
  if (isLoneServer) await sampler.restore();
  const keep = (self: Self): Promise<never> => sampler.keep(self, !isLoneServer);
  const keeper = { id: 'mesh_keeper', start: keep };
  await run('mesh_keeper', supervisor({ intensity: 10, period: 1000, children: [keeper] }));
  const sample = sampler.sample.bind(sampler);
  return { mesh: Object.assign(new Mesh(services.via, modules), { sample, snmp: adaptation }) };
}
