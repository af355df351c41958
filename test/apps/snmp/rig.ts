import { createAgent, createReceiver, createSession } from 'vakt/snmp';
import { onTestFinished } from 'vitest';
import { openStore } from '../../../src/runtime/index.js';
import { testNode } from '../../support/fixtures.js';
import { COMMUNITIES } from '../../support/net-snmp.js';

export const OPS = {
  name: 'ops',
  auth: 'sha256',
  authPassword: 'auth-secret',
  priv: 'aes',
  privPassword: 'priv-secret',
};

export const PORTS_MIB = 'test/apps/snmp/PORTS-MIB.mib';

/** Agents, managers and receivers on one virtual clock and one simulated network. */
export function rig() {
  const { clock, network, node, reports } = testNode();
  const run = (work) => clock.run(Promise.resolve(work));

  async function agent(config = {}, store = undefined) {
    const host = testNode({ clock, network });
    const made = createAgent(host.node, store ?? (await openStore({})), {
      port: 161,
      communities: COMMUNITIES,
      users: [{ ...OPS, access: 'write' }],
      mibs: [PORTS_MIB],
      ...config,
    });
    await host.node.startApplication({ id: 'snmp', start: made.supervisor });
    const count = async (name) => {
      const varbinds = [{ oid: made.instanceOid(name), type: 'Null', value: null }];
      return (await made.execute({ type: 'get', requestId: 1, varbinds })).varbinds[0].value;
    };
    const session = (options = { community: 'private' }) => {
      const opened = createSession(node, { ...made.endpoint, mibs: made.mibs, ...options });
      onTestFinished(() => opened.close());
      return opened;
    };
    const stop = () => run(host.node.stop());
    return Object.assign(made, { host, count, manager: session, stop });
  }

  async function receiver(options = {}, listener = undefined) {
    const got = [];
    const opened = await createReceiver(
      node,
      { communities: ['public'], users: [OPS], ...options },
      (received) => {
        got.push(received);
        return listener?.(received);
      },
    );
    onTestFinished(() => opened.close());
    return Object.assign(opened, { got });
  }

  /** Sends bytes to a port, and gives all that comes back within a second. */
  async function exchange(bytes, port = 161) {
    const replies = [];
    const socket = await network.bind({ address: '127.0.0.1', port: 0 }, (reply) =>
      replies.push(reply),
    );
    for (const datagram of [bytes].flat()) socket.send(datagram, { address: '127.0.0.1', port });
    await clock.advance(1000);
    await socket.close();
    return replies;
  }

  /** Records every datagram from now on, and drops those for which `drops` is true. */
  function tap(drops = () => false) {
    const seen = [];
    network.faults.blocks = (from, to, bytes) => {
      seen.push({ from, to, bytes: Buffer.from(bytes) });
      return drops(seen.at(-1));
    };
    return seen;
  }

  const walk = (session, object) =>
    run(
      (async () => {
        const names = [];
        for await (const { oid } of session.walk(object)) names.push(session.mibs.nameOf(oid));
        return names;
      })(),
    );

  return { clock, network, node, reports, run, agent, receiver, exchange, tap, walk };
}

/** Gives an agent `count` rows in portTable. */
export async function addPorts(agent, count) {
  const ports = agent.table('portTable');
  const numbers = Array.from({ length: count }, (_, at) => at + 1);
  await Promise.all(
    numbers.map((portIndex) =>
      ports.insert({ portIndex, portName: `port ${portIndex}`, portOctets: 2n ** 63n }),
    ),
  );
}
