import type { Command } from 'commander';
import { customAlphabet } from 'nanoid';
import { start } from '../../../index.js';
import { stopOnSignal } from '../../../runtime/index.js';
import type { Agent, MibModule } from '../../snmp/index.js';
import { parsePort, repeated } from '../arguments.js';
import { fillPrototype } from '../prototype.js';
import { mibArguments } from './mib.js';

interface Flags {
  path?: string[];
  snmpPort: number;
  address: string;
  community?: string;
  writeCommunity?: string;
  demo?: boolean;
  dataDir?: string;
}

interface Community {
  name: string;
  securityName: string;
  access: 'read' | 'write';
}

function chosenCommunities({ community, writeCommunity, demo }: Flags): Community[] {
  const read = community ?? (demo ? 'public' : undefined);
  const write = writeCommunity ?? (demo ? 'private' : undefined);
  const communities: Community[] = [];
  if (read !== undefined && read !== write)
    communities.push({ name: read, securityName: 'reader', access: 'read' });
  if (write !== undefined)
    communities.push({ name: write, securityName: 'writer', access: 'write' });
  return communities;
}

async function serve(agent: Agent, names: readonly string[]): Promise<MibModule[]> {
  const builtIn = agent.loadedMibs();
  const modules = new Set(names.flatMap((name) => agent.mibs.loadAll(name)));
  for (const module of modules) {
    agent.loadMib(module.name);
    if (!builtIn.includes(module.name)) await fillPrototype(agent, module);
  }
  return [...modules];
}

async function run(names: string[], flags: Flags): Promise<void> {
  const { mibs, path } = mibArguments(names, flags.path);
  const chosen = chosenCommunities(flags);
  // There is no default community, so one is made up for this run.
  const madeUp = customAlphabet('abcdefghijkmnpqrstuvwxyz23456789', 16)();
  const communities: Community[] =
    chosen.length > 0 ? chosen : [{ name: madeUp, securityName: 'writer', access: 'write' }];
  const vakt = await start({
    dataDir: flags.dataDir,
    snmp: { port: flags.snmpPort, address: flags.address, communities, mibPath: path },
  });
  const stopped = stopOnSignal(vakt.stop, vakt.stopped);
  try {
    const served = (await serve(vakt.snmp, mibs)).map(({ name }) => name).join(' ');
    const { address, port } = vakt.snmp.endpoint ?? {};
    const lines = [`vakt ready: snmp ${address}:${port}, serving ${served}`];
    if (chosen.length === 0) {
      lines.push(`The community ${madeUp} reads and writes. --demo gives public and private.`);
    }
    console.log(lines.join('\n'));
  } catch (error) {
    await vakt.stop();
    throw error;
  }
  const reason = await stopped;
  if (reason !== 'shutdown') throw reason;
}

/** Adds `vakt agent`. */
export function addAgent(program: Command): void {
  program
    .command('agent')
    .description('run a prototype agent from MIB files alone')
    .argument('<file...>', 'MIB files, folders of them, or names of modules')
    .option('--path <dir>', 'a folder with imported modules; may be repeated', repeated(String))
    .option('--snmp-port <port>', 'the UDP port to listen on', parsePort, 16_161)
    .option('--address <ip>', 'the address to listen on', '127.0.0.1')
    .option('--community <name>', 'a community that reads')
    .option('--write-community <name>', 'a community that reads and writes')
    .option('--demo', 'use the communities public and private')
    .option('--data-dir <dir>', 'where to keep what managers write (default: in memory)')
    .action(run);
}
