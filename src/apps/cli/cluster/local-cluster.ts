import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdir, writeFile } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { fileURLToPath } from 'node:url';
import { nanoid } from 'nanoid';
import { hasCode, messageOf, VaktError } from '../../../index.js';

const MAIN = fileURLToPath(new URL('../main.js', import.meta.url));
const NODES = ['a', 'b', 'c'];

/** Where a local cluster keeps its files, and the first of each run of three ports (0 for any). */
export interface LocalClusterOptions {
  readonly dataDir: string;
  readonly snmpPort: number;
  readonly httpPort: number;
}

async function freePorts(count: number): Promise<number[]> {
  const servers = Array.from({ length: count }, () => createServer().listen(0, '127.0.0.1'));
  await Promise.all(servers.map((server) => once(server, 'listening')));
  const ports = servers.map((server) => (server.address() as AddressInfo).port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** An etcd and three nodes on loopback, each a process of its own, for trying out failover. */
export class LocalCluster {
  readonly #options: LocalClusterOptions;
  readonly #children: { child: ChildProcess; closed: Promise<unknown> }[] = [];
  #stopping = false;

  constructor(options: LocalClusterOptions) {
    this.#options = options;
  }

  /** Starts everything, and gives a line about each process. */
  async start(): Promise<string[]> {
    const [client, peer, ...distPorts] = await freePorts(2 + NODES.length);
    const url = `http://127.0.0.1:${client}`;
    await mkdir(this.#options.dataDir, { recursive: true, mode: 0o700 });
    const lines = [`etcd: pid ${await this.#startEtcd(url, `http://127.0.0.1:${peer}`)}, ${url}`];
    const env = { ...process.env, VAKT_COOKIE: nanoid(32) };
    for (const [at, name] of NODES.entries()) {
      const file = await this.#writeConfig(name, at, url, distPorts);
      const { pid, line } = await this.#launch(
        name,
        process.execPath,
        [MAIN, 'start', file],
        /^vakt ready/,
        env,
      );
      lines.push(`${name}: pid ${pid}, ${line.replace(/^vakt ready: node \S+ /, '')}`);
    }
    return lines;
  }

  /** Stops the nodes, and then etcd. */
  async stop(): Promise<void> {
    this.#stopping = true;
    for (const { child, closed } of this.#children.toReversed()) {
      child.kill('SIGTERM');
      // One that the user has paused could not otherwise act on the signal.
      child.kill('SIGCONT');
      await closed;
    }
  }

  async #startEtcd(url: string, peerUrl: string): Promise<number | undefined> {
    const flags = {
      'data-dir': join(this.#options.dataDir, 'etcd'),
      'listen-client-urls': url,
      'advertise-client-urls': url,
      'listen-peer-urls': peerUrl,
      'initial-advertise-peer-urls': peerUrl,
      'initial-cluster': `default=${peerUrl}`,
      'auto-compaction-retention': '5m',
    };
    const args = Object.entries(flags).map(([flag, value]) => `--${flag}=${value}`);
    return (await this.#launch('etcd', 'etcd', args, /ready to serve client requests/, process.env))
      .pid;
  }

  async #writeConfig(name: string, at: number, etcd: string, distPorts: number[]): Promise<string> {
    const { dataDir, snmpPort, httpPort } = this.#options;
    const peers = distPorts.filter((_, other) => other !== at).map((port) => `127.0.0.1:${port}`);
    const communities = [
      { name: 'public', access: 'read' },
      { name: 'private', access: 'write' },
    ];
    const config = {
      name,
      dataDir: name,
      cluster: { etcd: [etcd] },
      dist: { port: distPorts[at], cookie: `\${VAKT_COOKIE}`, peers },
      snmp: { port: snmpPort && snmpPort + at, communities },
      http: { port: httpPort && httpPort + at },
    };
    const file = join(dataDir, `${name}.json`);
    await writeFile(file, JSON.stringify(config, undefined, 2));
    return file;
  }

  /**
   * Starts a program, and waits for the line that says it is ready. A node's other lines are shown.
   */
  #launch(
    name: string,
    program: string,
    args: string[],
    ready: RegExp,
    env: NodeJS.ProcessEnv,
  ): Promise<{ pid: number | undefined; line: string }> {
    return new Promise((resolve, reject) => {
      if (this.#stopping) throw new VaktError('shutdown', 'The cluster was stopped as it started.');
      // In a group of its own, a child does not hear the terminal's Ctrl-C, and is stopped in
      // order.
      const child = spawn(program, args, {
        env,
        stdio: ['ignore', 'pipe', 'pipe'],
        detached: true,
      });
      let last = '';
      for (const input of [child.stdout, child.stderr] as Readable[]) {
        createInterface({ input }).on('line', (line) => {
          last = line;
          if (ready.test(line)) resolve({ pid: child.pid, line });
          else if (name !== 'etcd') console.error(`${name}: ${line}`);
        });
      }
      const closed = once(child, 'close').then(
        () => {
          if (!this.#stopping) console.error(`${name} has ended.`);
          reject(new VaktError('start_failed', `${name} did not start: ${last}`));
        },
        (error) => {
          const why = hasCode(error, 'ENOENT')
            ? 'Install it: apt-get install etcd-server'
            : messageOf(error);
          reject(new VaktError('start_failed', `Cannot run ${program}. ${why}`));
        },
      );
      this.#children.push({ child, closed });
    });
  }
}
