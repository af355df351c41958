import { DELTAQ_SCOPE } from '../apps/deltaq/index.js';
import { EVA_SERVER } from '../apps/eva/index.js';
import { MESH_SERVER } from '../apps/mesh/index.js';
import { TRACE_AGGREGATOR } from '../apps/traces/index.js';
import {
  type Behaviour,
  type Cluster,
  clusterSchema,
  type Distribution,
  openCluster,
  retrying,
  type Store,
  supervisor,
  VaktError,
} from '../runtime/index.js';
import type { Core, Service, Services, Settings } from './core.js';

type System = Core & { readonly dist: Distribution };

/** The configuration keys of failover. */
export const serviceKeys = { cluster: clusterSchema.optional() };

/** Where services run, and the cluster if the node is in one. */
export interface ServiceClients {
  readonly services: Services;
  readonly cluster: Cluster | undefined;
}

function inCluster(core: System, cluster: Cluster): Services {
  const added: Service[] = [];
  const activate = (store: Store, rank: number): Behaviour<void> => {
    // The former owner may be paused, and must not be waited for.
    core.dist.setRank(rank, [
      EVA_SERVER.global,
      MESH_SERVER.global,
      TRACE_AGGREGATOR.global,
      DELTAQ_SCOPE.global,
    ]);
    const children = added.map(({ id, start }) => ({ id, name: `${id}_sup`, start: start(store) }));
    // A service that has given up on this node may do better on another.
    return supervisor({ intensity: 0, children });
  };
  return {
    via: retrying(core.node),
    add: async (service) => void added.push(service),
    ready: () => core.run('cluster', cluster.supervisor(activate)),
  };
}

/** Chooses where services run. */
export async function setUpServices(
  core: System,
  settings: Settings<typeof serviceKeys>,
): Promise<ServiceClients> {
  const { node, store, run, afterStop } = core;
  const nothing = async (): Promise<void> => {};
  if (settings.role === 'client') {
    if (settings.cluster)
      throw new VaktError('bad_config', 'A client needs no cluster section, only dist.peers.');
    return { cluster: undefined, services: { via: retrying(node), add: nothing, ready: nothing } };
  }
  if (settings.cluster === undefined) {
    const other = node.whereis(EVA_SERVER)?.node;
    if (other !== undefined) {
      const advice = "Give this node role: 'client', or give both a cluster section.";
      throw new VaktError('already_started', `Node ${other} is already the server. ${advice}`);
    }
    const add = ({ id, start }: Service): Promise<void> => run(id, start(store));
    return { cluster: undefined, services: { via: node, add, ready: nothing } };
  }
  const cluster = await openCluster(node, settings.cluster);
  afterStop(() => cluster.close());
  return { cluster, services: inCluster(core, cluster) };
}
