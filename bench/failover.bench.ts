// The alarm rate on one etcd member, and how long clients wait when the active node dies.
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { silentLogger, start } from 'vakt';
import { alarmRate } from './alarm-load.js';
import { benchFile, judge, medians, show, withTempDir } from './harness.js';

const cookie = 'a cookie for the failover benchmark';

async function freeUrl(): Promise<string> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return `http://127.0.0.1:${port}`;
}

/** Resolves to the match once a program has printed it. */
function printed(child: ChildProcess, pattern: RegExp): Promise<RegExpExecArray> {
  return new Promise((resolve) => {
    for (const stream of [child.stdout, child.stderr]) {
      stream?.on('data', (text) => {
        const match = pattern.exec(String(text));
        if (match) resolve(match);
      });
    }
  });
}

await withTempDir(async (dir) => {
  const [url, peer] = [await freeUrl(), await freeUrl()];
  const etcd = spawn('etcd', [
    ...[
      `--data-dir=${join(dir, 'etcd')}`,
      `--listen-client-urls=${url}`,
      `--advertise-client-urls=${url}`,
    ],
    ...[
      `--listen-peer-urls=${peer}`,
      `--initial-advertise-peer-urls=${peer}`,
      `--initial-cluster=default=${peer}`,
    ],
  ]);
  await printed(etcd, /ready to serve client requests/);
  let clusters = 0;
  const newCluster = (): { etcd: string[]; prefix: string } => ({
    etcd: [url],
    prefix: `/${++clusters}/`,
  });

  async function rateWith(total: number, senders: number): Promise<number> {
    const vakt = await start({ cluster: newCluster() });
    return alarmRate(vakt.eva, total, senders).finally(vakt.stop);
  }

  async function outage(signal: NodeJS.Signals): Promise<number> {
    const cluster = newCluster();
    const file = join(dir, 'active.json');
    writeFileSync(file, JSON.stringify({ name: 'a', cluster, dist: { port: 0, cookie } }));
    const active = spawn(process.execPath, [benchFile('../dist/apps/cli/main.js'), 'start', file]);
    const [, address = ''] = await printed(active, /dist (\S+:\d+)/);
    const dist = { port: 0, cookie, peers: [address] };
    const standby = await start({ name: 'b', cluster, dist, logger: silentLogger });
    await alarmRate(standby.eva, 2000, 64);
    await sleep(Math.random() * 500);
    const since = performance.now();
    active.kill(signal);
    await sleep(20);
    await standby.eva.sendAlarm('boardFailure', { faultId: 'after' });
    const time = performance.now() - since;
    active.kill('SIGKILL');
    await standby.stop();
    return time;
  }

  try {
    show(
      'on etcd',
      'alarms/s',
      await medians({
        '256 in flight': () => rateWith(10_000, 256),
        'one at a time': () => rateWith(400, 1),
      }),
    );
    const outages = await medians(
      { 'kill -9': () => outage('SIGKILL'), SIGSTOP: () => outage('SIGSTOP') },
      3,
    );
    show('until the next alarm is acknowledged', 'ms', outages);
    judge('the longer outage', Math.max(...Object.values(outages)), { atMost: 5000 });
  } finally {
    etcd.kill('SIGKILL');
    await once(etcd, 'close');
  }
});
