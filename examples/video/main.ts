// Three nodes in one program: edge mirrors to region, and region to root, which a manager polls.
// After a build: node dist/examples/video/main.js [SNMP_PORT]
import { randomUUID } from 'node:crypto';
import { type Config, start, type Vakt } from 'vakt';
import { runVideoServer } from './managed.js';
import { STREAMER } from './streamer.js';

const cookie = randomUUID();

async function videoNode(config: Config, capacity: number, title: string): Promise<Vakt> {
  const vakt = await start(config);
  await runVideoServer(vakt, capacity);
  await vakt.node.call(STREAMER, { type: 'play', number: 1, title, rate: 4000 });
  return vakt;
}

function below({ node, dist }: Vakt, name: string): Config {
  const peers = [dist.address as string];
  return {
    name,
    role: 'client',
    dist: { port: 0, cookie, peers },
    hierarchy: { parent: node.name },
  };
}

const snmp: Config['snmp'] = {
  port: Number(process.argv[2] ?? 16161),
  communities: [{ name: 'private', access: 'write' }],
};
const root = await videoNode(
  { name: 'root', dist: { port: 0, cookie }, snmp },
  100_000,
  'Metropolis',
);
const region = await videoNode(below(root, 'region'), 50_000, 'Nosferatu');
await videoNode(below(region, 'edge'), 10_000, 'Sunrise');

const agent = `127.0.0.1:${root.snmp.endpoint?.port}`;
console.log(`snmpwalk -v2c -c private -M mibs:examples/video -m ALL ${agent} streamTable`);
