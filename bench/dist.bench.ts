// Two nodes on loopback: Vakt's encrypted UDP beside distributed Erlang's plain TCP.
import { type ChildProcess, fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import type { Plan } from './dist-node.js';
import { erlang, judge, medians, show } from './harness.js';

const cookie = randomUUID();
const CASTS = 600_000;
const CALLS = 16_000;
const ROUNDS = Number(process.env.ROUNDS ?? 3);
/** Lets Erlang gather casts into large writes, which makes them several times faster. */
const BATCHING = '+zdbbl 65536 -kernel inet_dist_connect_options [{delay_send,true}]';
/** The datagram size off loopback. */
const PATH = 1232;

function launch(plan: Plan): ChildProcess {
  return fork(join(import.meta.dirname, 'dist-node.js'), [JSON.stringify(plan)]);
}

async function vakt(work: Plan['work'], count: number, more?: Partial<Plan>): Promise<number> {
  const plan: Plan = { cookie, work, count, loss: 0, ...more };
  const server = launch(plan);
  const [peer] = await once(server, 'message');
  const client = launch({ ...plan, peer });
  const [measured] = await once(client, 'message');
  for (const child of [client, server]) child.kill();
  return measured;
}

async function freeTcpPort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

async function otp(work: Plan['work'], count: number, schedulers: number): Promise<number> {
  const flags = `+S ${schedulers} -name client@127.0.0.1 -setcookie ${cookie} -dist_listen false`;
  const withoutEpmd = `-start_epmd false -erl_epmd_port ${await freeTcpPort()}`;
  const all = [flags, withoutEpmd, ...(work === 'casts' ? [BATCHING] : [])].join(' ');
  return erlang('remote', [work, count, schedulers], all.split(' '));
}

/** Erlang runs with one scheduler and with two, and the better counts. */
async function compare(title: string, work: Plan['work'], count: number, goal: number) {
  const figures = await medians(
    {
      Vakt: () => vakt(work, count),
      'Erlang +S 1': () => otp(work, count, 1),
      'Erlang +S 2': () => otp(work, count, 2),
    },
    ROUNDS,
  );
  show(title, 'a second', figures);
  const best = Math.max(figures['Erlang +S 1'], figures['Erlang +S 2']);
  judge('Vakt / Erlang', figures.Vakt / best, { atLeast: goal });
}

async function underLoss(title: string, unit: string, work: Plan['work'], count: number) {
  const at = (loss: number) => () => vakt(work, count, { loss, datagramSize: PATH });
  const figures = await medians({ 'no loss': at(0), '1%': at(0.01), '10%': at(0.1) }, 1);
  show(`${title}, ${PATH}-byte datagrams, loss each way`, unit, figures);
}

const parts = {
  casts: () => compare('Pipelined small casts', 'casts', CASTS, 1),
  calls: () => compare('Sequential calls', 'calls', CALLS, 0.7),
  loss: async () => {
    await underLoss('Pipelined small casts', 'a second', 'casts', CASTS);
    await underLoss('Sequential calls', 'a second', 'calls', 6000);
    await underLoss('Messages of 1 MB', 'MB/s', 'bulk', 20);
  },
};
for (const [name, part] of Object.entries(parts)) {
  if (process.argv.length === 2 || process.argv.includes(name)) await part();
}
