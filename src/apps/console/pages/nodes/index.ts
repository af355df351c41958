import { type Distribution, globalName, type Node } from '../../../../runtime/index.js';
import type { ConsolePage } from '../../page.js';
import type { Peer } from './wire.js';

/** How many lost nodes are remembered. */
const MAX_LOST = 100;

/** When each node that has not come back was lost, oldest first. */
function watchLosses(node: Node): ReadonlyMap<string, number> {
  const lost = new Map<string, number>();
  node.inspect((event) => {
    if (event.type === 'nodeup') lost.delete(event.node);
    else if (event.type === 'nodedown') lost.set(event.node, node.clock.now());
    if (lost.size > MAX_LOST) lost.delete(lost.keys().next().value as string);
  });
  return lost;
}

function peersOf(node: Node, dist: Distribution, lost: ReadonlyMap<string, number>): Peer[] {
  const { global } = node.registered();
  const peers: Omit<Peer, 'names'>[] = [
    { node: node.name, state: 'self', address: dist.address },
    ...dist.connections().map((connection) => ({ ...connection, state: 'up' as const })),
    ...Array.from(lost, ([name, lostAt]) => ({ node: name, state: 'down' as const, lostAt })),
  ];
  return peers.map((peer) => ({
    ...peer,
    names: global.filter((name) => node.whereis(globalName(name))?.node === peer.node).sort(),
  }));
}

/** This node and its peers. */
export function nodesPage(node: Node, dist: Distribution): ConsolePage {
  const lost = watchLosses(node);
  return {
    id: 'nodes',
    title: 'Nodes',
    icon: 'M3 4h18v7H3zM3 13h18v7H3zM7 7.5h1M7 16.5h1',
    routes: { 'GET /api/nodes': () => peersOf(node, dist, lost) },
  };
}
