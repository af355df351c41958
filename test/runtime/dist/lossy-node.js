// A node in a process of its own, which loses a share of the datagrams that it is sent.
import { createNode, genServer, globalName, startDistribution, systemNetwork } from 'vakt/runtime';

const [name, loss, ...peers] = process.argv.slice(2);
const network = {
  bind: (options, receive) =>
    systemNetwork.bind(options, (data, from) => Math.random() >= loss && receive(data, from)),
};
const node = createNode({ name, network });
const dist = await startDistribution(node, { port: 0, cookie: process.env.COOKIE, peers });

const tally = genServer({
  init: () => ({ next: 0, misplaced: 0 }),
  calls: { read: (state) => state, size: (_, { bytes }) => bytes.length },
  casts: {
    number: (state, { value }) => {
      if (value !== state.next++) state.misplaced++;
    },
  },
});
await node.start(tally, undefined, { name: globalName(`${name}_tally`) });

dist.expose('count_to', async (self, { to, count }) => {
  for (let value = 0; value < count; value++) {
    await self.castWhenReady(globalName(to), { type: 'number', value });
    if (value % 500 === 0) await self.call(globalName(to), { type: 'read' }, { timeout: Infinity });
  }
  return self.call(globalName(to), { type: 'read' }, { timeout: Infinity });
});
dist.expose('names', () => node.registered().global);
dist.expose(
  'stall',
  (_, time) => void Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, time),
);
console.log(`listening on ${dist.address}`);
