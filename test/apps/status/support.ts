import { SystemStatus } from 'vakt';
import { SimulatedNetwork, VirtualClock } from 'vakt/testing';
import { seal } from '../../../src/apps/status/bus/datagram.js';
import { testNode } from '../../support/fixtures.js';

export const KEY = 'a key that the farm shares';
export const GROUP = { address: '239.255.86.75', port: 4380 };
export const REFRESH = { refresh: true };

/** Nodes on a simulated network. `sent` has every datagram, and `inject` sends one to the group. */
export async function farm(faults = {}) {
  const clock = new VirtualClock();
  const network = new SimulatedNetwork(clock, faults);
  const sent = [];
  const cut = new Set();
  network.faults.blocks = (from, to, data) => {
    sent.push({ from, to, data });
    return cut.has(nameIn(data));
  };
  const nameIn = (data) => [...cut].find((name) => data.includes(name));
  const stranger = await network.bind({ address: '127.0.0.1', port: 0 }, () => {});
  async function join(name, config = {}) {
    const { node, reports } = testNode({ name, clock, network });
    const status = new SystemStatus(node, config);
    await node.start(status.supervisor);
    return { node, reports, status, insight: status.insight };
  }
  return {
    clock,
    network,
    sent,
    cut,
    join,
    observe: (config) => join('observer', { source: false, ...config }),
    inject: (data, to = GROUP) => stranger.send(data, to),
  };
}

/** A datagram from a node that the test makes up. */
export function datagram(type, body, { key, ...origin } = {}) {
  const usual = { sender: 'made-up', seq: 1, sent: Date.UTC(2000, 0, 1), node: 'n', host: 'h' };
  return seal(type, { ...usual, ...origin }, body, key);
}

export const HEARTBEAT = {
  level: 'info',
  heartbeatInterval: 60_000,
  refreshInterval: 60_000,
  stored: 0,
  dropped: 0,
};

export function eventBody(id, payload) {
  const attributes = { causal: true, refresh: false };
  return { application: 'a', id, priority: 'info', time: 0, created: 0, ...attributes, payload };
}

/** The causal events that a node hears from now on. */
export function listen({ status }, pattern = '_') {
  const heard = [];
  status.subscribe(pattern, (event) => event.causal && heard.push(event));
  return heard;
}

export const values = (events) => events.map(({ node, id, payload }) => [node, id, payload]);
export const states = ({ insight }) => insight.nodes().map(({ node, state }) => `${node} ${state}`);
