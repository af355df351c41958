// The agent against Debian's snmpd, npm's net-snmp and a bare UDP echo, each in its own process.
// An argument of `gets`, `walk` or `scaling` runs that part alone.
import { type ChildProcess, execFileSync, spawn } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { judge, type Measure, medians, show, withTempDir } from './harness.js';
import { answerRate, type Sample, sampleGet } from './snmp/load.js';
import { COMMUNITY, DESCRIPTION, TABLE, USER } from './snmp/setting.js';

const address = '127.0.0.1';
/** Milliseconds of load before measuring, and in each measurement. */
const WARM_UP = 700;
const SPELL = 150;
/** Many short spells, taken in turns, see the same machine more nearly than a few long ones. */
const SPELLS = 3 * Number(process.env.ROUNDS ?? 5);
const ROWS = 10_000;
const WARM_UP_WALKS = 3;

const children: ChildProcess[] = [];
const stopAll = (): void => {
  for (const child of children.splice(0)) child.kill('SIGKILL');
};
process.on('exit', stopAll);

async function freePort(): Promise<number> {
  const socket = createSocket('udp4').bind(0, address);
  await once(socket, 'listening');
  const { port } = socket.address();
  socket.close();
  return port;
}

async function launch(program: string, args: string[], env = process.env): Promise<void> {
  const child = spawn(program, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  children.push(child);
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => /ready|NET-SNMP version/.test(text) && resolve(undefined));
    child.on('error', reject).on('exit', () => reject(new Error(`${program} has ended.`)));
  });
}

async function server(kind: 'vakt' | 'npm' | 'echo', rows = 0): Promise<number> {
  const port = await freePort();
  const script = fileURLToPath(new URL('snmp/server.js', import.meta.url));
  await launch(process.execPath, [script, kind, `${port}`, `${rows}`]);
  return port;
}

function netSnmpEnv(dir: string): NodeJS.ProcessEnv {
  const PATH = `${process.env.PATH}:/usr/sbin`;
  return { ...process.env, PATH, MIBS: '', SNMPCONFPATH: dir, SNMP_PERSISTENT_DIR: dir };
}

/** snmpd at its best: it logs no request, and loads only the modules that this needs. */
async function snmpd(dir: string): Promise<number> {
  const port = await freePort();
  const file = join(dir, 'bench.conf');
  const lines = [
    `rocommunity ${COMMUNITY}`,
    `createUser ${USER.name} SHA-256 ${USER.authPassword} AES ${USER.privPassword}`,
    `rouser ${USER.name} priv`,
    `sysDescr ${DESCRIPTION}`,
    'dontLogTCPWrappersConnects yes',
  ];
  writeFileSync(file, `${lines.join('\n')}\n`);
  const modules = 'system_mib,vacm_conf,usmConf';
  const args = ['-f', '-Lo', '-C', '-c', file, '-I', modules, `udp:${address}:${port}`];
  await launch('snmpd', args, netSnmpEnv(dir));
  return port;
}

async function loader(port: number, sample: Sample): Promise<Measure> {
  await answerRate(port, sample, WARM_UP);
  return () => answerRate(port, sample, SPELL);
}

async function gets(dir: string): Promise<void> {
  const ports = { vakt: await server('vakt'), snmpd: await snmpd(dir), npm: await server('npm') };
  const agents = async (credentials: object): Promise<Record<keyof typeof ports, Measure>> => {
    const loaded = async (port: number): Promise<Measure> =>
      loader(port, await sampleGet({ address, port, ...credentials }));
    return {
      vakt: await loaded(ports.vakt),
      snmpd: await loaded(ports.snmpd),
      npm: await loaded(ports.npm),
    };
  };

  const { request } = await sampleGet({ address, port: ports.vakt, community: COMMUNITY });
  const echo = await loader(await server('echo'), { request, replyLength: request.length });
  const v2c = await medians({ ...(await agents({ community: COMMUNITY })), echo }, SPELLS);
  show('v2c Get', 'answers/s', v2c);
  judge('times the faster agent', v2c.vakt / Math.max(v2c.snmpd, v2c.npm), { atLeast: 1.5 });
  judge('share of the echo', v2c.vakt / v2c.echo, { atLeast: 0.75 });

  const v3 = await medians(await agents({ user: USER }), SPELLS);
  show('v3 authPriv Get, SHA-256 and AES', 'answers/s', v3);
  judge('times the faster agent', v3.vakt / Math.max(v3.snmpd, v3.npm), { atLeast: 1 });
}

/** The milliseconds that snmpbulkwalk, as it comes, takes to walk the table. */
async function walker(dir: string, kind: 'vakt' | 'npm', rows: number): Promise<Measure> {
  const where = `${address}:${await server(kind, rows)}`;
  const args = ['-v2c', '-c', COMMUNITY, '-On', '-t', '30', where, TABLE];
  const options = { env: netSnmpEnv(dir), encoding: 'utf8', maxBuffer: 2 ** 28 } as const;
  return () => {
    const start = performance.now();
    const printed = execFileSync('snmpbulkwalk', args, options);
    const elapsed = performance.now() - start;
    const cells = printed.match(/ = (INTEGER|STRING): /g)?.length;
    if (cells !== 2 * rows) throw new Error(`The walk of ${kind} gave ${cells} cells.`);
    return elapsed;
  };
}

async function walk(dir: string): Promise<void> {
  const ours = await walker(dir, 'vakt', ROWS);
  // Ours is over before the compiler has warmed up. The peer's warms itself.
  await medians({ ours }, WARM_UP_WALKS);
  const { vakt } = await medians({ vakt: ours });
  // One walk of the peer takes longer than all the rest together.
  const { npm } = await medians({ npm: await walker(dir, 'npm', ROWS) }, 1);
  show('Bulk walk of 10,000 rows', 'ms', { vakt, npm });
  judge("times as fast as npm's net-snmp", npm / vakt, { atLeast: 50 });
}

async function scaling(dir: string): Promise<void> {
  const walks = await medians({
    '10,000 rows': await walker(dir, 'vakt', ROWS),
    '100,000 rows': await walker(dir, 'vakt', 10 * ROWS),
  });
  show('Bulk walk', 'ms', walks);
  judge('times the cost', walks['100,000 rows'] / walks['10,000 rows'], { atMost: 12 });
}

for (const [name, part] of Object.entries({ gets, walk, scaling })) {
  if ((process.argv[2] ?? name) === name) await withTempDir((dir) => part(dir).finally(stopAll));
}
