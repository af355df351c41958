import { createNode, globalName, silentLogger, startDistribution } from 'vakt/runtime';
import { expect, onTestFinished, test } from 'vitest';
import { launch } from '../../support/programs.js';
import { COOKIE, recorder } from './cluster.js';

const PATIENT = { timeout: 50_000 };

async function launchNode(name, loss, ...peers) {
  const args = ['test/runtime/dist/lossy-node.js', name, String(loss), ...peers];
  const program = launch(process.execPath, args, { env: { ...process.env, COOKIE } });
  const [, address] = await program.waitFor(/listening on (\S+)\n/);
  return { ...program, address };
}

async function startNode(name, options) {
  const node = createNode({ name, logger: silentLogger });
  onTestFinished(() => node.stop());
  const events = [];
  node.inspect(({ type, node }) => type.startsWith('node') && events.push(`${type} ${node}`));
  const dist = await startDistribution(node, { port: 0, cookie: COOKIE, ...options });
  return { node, dist, events };
}

test('two processes that each lose a fifth of all datagrams lose no message', async () => {
  const a = await launchNode('a', 0.2);
  await launchNode('b', 0.2, a.address);
  const { node, dist } = await startNode('judge', { peers: [a.address] });
  await expect.poll(() => dist.nodes(), PATIENT).toEqual(['a', 'b']);
  for (const name of ['a', 'b']) {
    await expect.poll(() => dist.rpc(name, 'names'), PATIENT).toHaveLength(2);
  }
  const count = 5000;
  const bytes = Buffer.alloc(1_000_000);
  const results = await Promise.all([
    dist.rpc('a', 'count_to', { to: 'b_tally', count }, PATIENT),
    dist.rpc('b', 'count_to', { to: 'a_tally', count }, PATIENT),
    node.call(globalName('a_tally'), { type: 'size', bytes }, PATIENT),
  ]);
  const whole = { next: count, misplaced: 0 };
  expect(results).toEqual([whole, whole, bytes.length]);
  expect(dist.connections()[0].retransmissions).toBeGreaterThan(0);
});

test('a stall of a second is borne, and a frozen process is down until it wakes', async () => {
  const a = await launchNode('a', 0);
  const { node, dist, events } = await startNode('judge');
  await dist.connect(a.address);
  await dist.rpc('a', 'stall', 1000, PATIENT);
  expect(events).toEqual(['nodeup a']);

  a.child.kill('SIGSTOP');
  const call = dist.rpc('a', 'stall', 1000, PATIENT);
  await expect(call).rejects.toMatchObject({ code: 'noconnection' });
  expect(node.registered().global).toEqual([]);
  a.child.kill('SIGCONT');
  await expect.poll(() => node.registered().global, PATIENT).toEqual(['a_tally']);
});

test('a stopping node first delivers what it has sent, to a peer given by host name', async () => {
  const a = await startNode('a');
  const server = await a.node.start(recorder);
  const b = await startNode('b');
  await b.dist.connect(`localhost:${a.dist.port}`);
  b.node.cast(server, { type: 'note', value: 'x'.repeat(500_000) });
  await b.node.stop();
  await expect.poll(() => a.events, PATIENT).toEqual(['nodeup b', 'nodedown b']);
  expect(await a.node.sys.getState(server)).toHaveLength(1);
});
