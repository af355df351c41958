// Processes, beside Erlang, XState and nact. Name some of the parts to run only those.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { createNode, genServer, type Node, systemNetwork } from 'vakt/runtime';
import { erlang, judge, type Measure, medians, rate, show } from './harness.js';
import { counter, type Load } from './runtime-load.js';

/** Each sample starts a virtual machine, so there are fewer than in the other benchmarks. */
const ROUNDS = Number(process.env.ROUNDS ?? 3);

function sample(library: string, load: Load | 'memory', count: number): Measure {
  const script = join(import.meta.dirname, 'runtime-sample.js');
  const args = ['--expose-gc', script, library, load, String(count)];
  return () => Number(execFileSync(process.execPath, args, { encoding: 'utf8' }));
}

/** For each load, enough work to keep each contender busy for some tenths of a second. */
const COUNTS: Record<Load, { vakt: number; erlang: number; xstate?: number; nact?: number }> = {
  calls: { vakt: 2e6, erlang: 2e5, xstate: 1e6, nact: 5e4 },
  casts: { vakt: 5e6, erlang: 2e6, xstate: 2e6, nact: 1e5 },
  server_ring: { vakt: 4e6, erlang: 6e5, xstate: 1e6, nact: 6e4 },
  task_ring: { vakt: 2e6, erlang: 1e6 },
  starts: { vakt: 2e5, erlang: 3e4, xstate: 3e4, nact: 3e4 },
};

async function compare(title: string, load: Load, atLeast: number): Promise<void> {
  const { vakt: ours, erlang: theirs, ...npm } = COUNTS[load];
  const rates = await medians(
    {
      vakt: sample('vakt', load, ours),
      erlang: () => erlang('processes', [load, theirs]),
      'erlang +S 1': () => erlang('processes', [load, theirs], ['+S', '1']),
    },
    ROUNDS,
  );
  // No goal rests on the npm peers, so one sample of each will do.
  const peers = Object.entries(npm).map(([peer, count]) => [peer, sample(peer, load, count)]);
  show(title, 'a second', { ...rates, ...(await medians(Object.fromEntries(peers), 1)) });
  judge('times Erlang', rates.vakt / Math.max(rates.erlang, rates['erlang +S 1']), { atLeast });
}

async function memory(): Promise<void> {
  const count = 50_000;
  const sizes = await medians(
    {
      vakt: sample('vakt', 'memory', count),
      erlang: () => erlang('processes', ['memory', count]),
      xstate: sample('xstate', 'memory', count),
      nact: sample('nact', 'memory', count),
    },
    1,
  );
  show('An idle server', 'bytes', sizes);
  judge("share of Erlang's", sizes.vakt / sizes.erlang, { atMost: 0.33 });
}

async function million(): Promise<void> {
  const node = createNode();
  const servers = [];
  while (servers.length < 1_000_000) servers.push(await node.start(counter));
  let answers = 0;
  for (const server of servers) answers += await node.call(server, { type: 'add', by: 1 });
  show('A million servers', 'MB', { resident: process.memoryUsage.rss() / 2 ** 20 });
  judge('that answered', answers, { atLeast: 1_000_000 });
  await node.stop();
}

const echo = genServer({
  init: () => undefined,
  casts: { again: (_, __, self) => self.cast(self.pid, { type: 'again' }) },
});

/** Casts without end among a hundred servers, and calls without end from a task. */
async function startStorm(node: Node): Promise<void> {
  for (let count = 0; count < 100; count++) node.cast(await node.start(echo), { type: 'again' });
  const server = await node.start(counter);
  node.spawn(async (self) => {
    for (;;) await self.call(server, { type: 'add', by: 1 });
  });
}

async function storm(): Promise<void> {
  const node = createNode();
  const count = 300;
  let received = 0;
  const socket = await systemNetwork.bind({ address: '127.0.0.1', port: 0 }, () => received++);
  await startStorm(node);
  const delays: number[] = [];
  while (delays.length < count) {
    socket.send(Buffer.from('ping'), socket);
    const start = performance.now();
    await sleep(10);
    delays.push(performance.now() - start - 10);
  }
  const handled = node.processes().map((pid) => node.processInfo(pid)?.handled ?? 0);
  show('An endless storm', 'messages', { handled: handled.reduce((sum, each) => sum + each) });
  const p99 = delays.toSorted((a, b) => a - b)[count * 0.99] as number;
  judge('ms that a 10 ms timer is late at p99', p99, { atMost: 5 });
  judge('share of datagrams served', received / count, { atLeast: 1 });
  await Promise.all([node.stop(), socket.close()]);
}

async function callsWithQueued(queued: number): Promise<number> {
  const node = createNode();
  const server = await node.start(counter);
  const count = 500_000;
  const result = await new Promise<number>((resolve) => {
    const caller = node.spawn(async (self) => {
      const calls = async (): Promise<void> => {
        for (let done = 0; done < count; done++) await self.call(server, { type: 'add', by: 1 });
      };
      // The first pass lets the queued messages age, so that their making is not what is timed.
      await calls();
      resolve(await rate(count, calls));
    });
    for (let sent = 0; sent < queued; sent++) node.send(caller, { type: 'unread' });
  });
  await node.stop();
  return result;
}

async function backlog(): Promise<void> {
  const rates = await medians({
    'none queued': () => callsWithQueued(0),
    '100,000 queued': () => callsWithQueued(100_000),
  });
  show('Calls from a process', 'a second', rates);
  judge('times the cost with none', rates['none queued'] / rates['100,000 queued'], {
    atMost: 1.1,
  });
}

const PARTS: Record<string, () => Promise<void>> = {
  calls: () => compare('Sequential calls', 'calls', 3),
  casts: () => compare('Casts', 'casts', 1.5),
  ring: () => compare('Hops in a ring of 1,000 servers', 'server_ring', 1.5),
  tasks: () => compare('Hops in a ring of 1,000 receive loops', 'task_ring', 1.5),
  starts: () => compare('Server starts', 'starts', 3),
  memory,
  storm,
  backlog,
  million,
};

const chosen = process.argv.slice(2);
for (const [name, run] of Object.entries(PARTS)) {
  if (chosen.length === 0 || chosen.includes(name)) await run();
}
