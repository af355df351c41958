import { genServer } from 'vakt/runtime';
import { createTestNode, SimulatedNetwork, VirtualClock } from 'vakt/testing';
import { onTestFinished } from 'vitest';
import { Distribution } from '../../../src/runtime/index.js';

export const COOKIE = 'a cookie for tests';

/** A server that keeps what it is sent. */
export const recorder = genServer({
  init: () => [],
  calls: {
    echo: (_, { value }) => value,
    seen: (seen) => [...seen],
    never: (_, __, self) => self.defer(),
    closure: () => ({ callback: () => {} }),
    fail: (_, { error }) => {
      throw error;
    },
  },
  casts: { note: (seen, { value }) => void seen.push(value) },
  info: (seen, message) => void seen.push(message),
});

/** Nodes on one virtual clock and one simulated network. The first is the others' peer. */
export async function cluster(names = [], faults = {}) {
  const clock = new VirtualClock();
  const network = new SimulatedNetwork(clock, faults);
  const members = [];
  const add = async (name, options = {}) => {
    const { node, reports } = createTestNode({ name, clock, network });
    onTestFinished(() => node.stop());
    const events = [];
    node.inspect(({ type, node }) => type.startsWith('node') && events.push(`${type} ${node}`));
    const dist = new Distribution(node);
    const peers = members.slice(0, 1).map((first) => `127.0.0.1:${first.port}`);
    await clock.run(dist.listen({ port: 0, cookie: COOKIE, peers, ...options }));
    const member = { node, dist, reports, events, port: dist.port };
    members.push(member);
    return member;
  };
  /** Cuts these nodes off from the rest. With none, it heals the network. */
  const isolate = (...side) => {
    const inside = ({ port }) => side.some((member) => member.port === port);
    network.faults.blocks = (from, to) => inside(from) !== inside(to);
  };
  /** Ends a node without a word to the others. */
  const crash = async (member) => {
    isolate(member);
    await member.node.stop();
    isolate();
  };
  const named = {};
  for (const name of names) named[name] = await add(name);
  return { clock, network, add, isolate, crash, run: (work) => clock.run(work), ...named };
}

/** A process that traps exits, with its handle and what it has received. */
export async function probe({ node }, options) {
  const seen = [];
  const self = await new Promise((resolve) => {
    const task = async (self) => {
      resolve(self);
      for (;;) seen.push(await self.receive());
    };
    node.spawn(task, { trapExit: true, ...options });
  });
  return { self, seen, pid: self.pid };
}
