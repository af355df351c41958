// One of the two nodes of dist.bench.ts, each in a process of its own.
import {
  createNode,
  genServer,
  type Network,
  type Pid,
  type ProtocolOf,
  startDistribution,
  systemNetwork,
} from 'vakt';
import { rate } from './harness.js';

/** What a node is started with. The one that has a `peer` does the work and reports its rate. */
export interface Plan {
  readonly cookie: string;
  readonly work: 'casts' | 'calls' | 'bulk';
  readonly count: number;
  readonly loss: number;
  readonly datagramSize?: number;
  readonly peer?: string;
}

/** One cast in this many waits for the connection to have room. */
const BURST = 1000;
const BLOCK = Buffer.alloc(1_000_000, 1);

const counter = genServer({
  init: () => ({ sum: 0 }),
  calls: { add: (state, { by }: { by: number }) => (state.sum += by) },
  casts: {
    add: (state, { by }: { by: number; block?: Buffer }) => {
      state.sum += by;
    },
  },
});

function lossy(loss: number): Network {
  return {
    bind: (options, receive) =>
      systemNetwork.bind(options, (data, from) => Math.random() >= loss && receive(data, from)),
  };
}

const { cookie, work, count, loss, datagramSize, peer }: Plan = JSON.parse(process.argv[2] ?? '');
const node = createNode({
  name: peer ? 'client' : 'server',
  network: loss > 0 ? lossy(loss) : systemNetwork,
});
const dist = await startDistribution(node, { port: 0, cookie, datagramSize });
process.on('disconnect', () => process.exit());

if (peer === undefined) {
  const pid = await node.start(counter, undefined, { name: 'counter' });
  dist.expose('counter', () => pid);
  process.send?.(dist.address);
} else {
  await dist.connect(peer);
  const server = await dist.rpc<Pid<ProtocolOf<typeof counter>>>('server', 'counter');
  const run = async (times: number): Promise<number> => {
    for (let done = 0; done < times; done++) {
      if (work === 'calls') await node.call(server, { type: 'add', by: 1 });
      else if (work === 'bulk')
        await node.castWhenReady(server, { type: 'add', by: 1, block: BLOCK });
      else if (done % BURST > 0) node.cast(server, { type: 'add', by: 1 });
      else await node.castWhenReady(server, { type: 'add', by: 1 });
    }
    return node.call(server, { type: 'add', by: 0 }, { timeout: Infinity });
  };
  const warm = await run(count / 4);
  const measured = await rate(count, async () => {
    if ((await run(count)) !== warm + count) throw new Error('Messages were lost or repeated.');
  });
  process.send?.(measured);
}
