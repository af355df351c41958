import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort, tempDir } from './fixtures.js';
import { launch, run } from './programs.js';

export const NET_SNMP = { snmpwalk: 'snmp', snmptrapd: 'snmptrapd' };

export const COMMUNITIES = [
  { name: 'public', access: 'read' },
  { name: 'private', access: 'write' },
];

/** An environment in which Net-SNMP reads and writes none of the machine's own settings. */
export function netSnmpEnv(dir = tempDir()) {
  return { ...process.env, SNMPCONFPATH: dir, SNMP_PERSISTENT_DIR: dir };
}

/** Net-SNMP's tools, aimed at a loopback port. Each gives `{ code, stdout, stderr }`. */
export function netSnmp(port, { auth = ['-v2c', '-c', 'private'], mibs = 'mibs' } = {}) {
  const env = netSnmpEnv();
  const options = [...auth, '-M', mibs, '-m', 'ALL', '-t', '10', '-r', '0', `127.0.0.1:${port}`];
  const tool =
    (name) =>
    async (...args) => {
      const result = await run(name, [...options, ...args], { env });
      return { ...result, stderr: result.stderr.replace(/^Created directory: .*\n/gm, '') };
    };
  return {
    get: tool('snmpget'),
    getNext: tool('snmpgetnext'),
    walk: tool('snmpwalk'),
    bulkWalk: tool('snmpbulkwalk'),
    set: tool('snmpset'),
  };
}

/** Starts snmptrapd on a free loopback port. Use `waitFor` for what it prints. */
export async function snmptrapd({ mibs = 'mibs', config = '' } = {}) {
  const dir = tempDir();
  const port = await freePort();
  const file = join(dir, 'trapd.conf');
  writeFileSync(file, `disableAuthorization yes\n${config}\n`);
  const args = [
    '-f',
    '-Lo',
    '-n',
    '-X',
    '-C',
    '-c',
    file,
    '-M',
    mibs,
    '-m',
    'ALL',
    `udp:127.0.0.1:${port}`,
  ];
  const daemon = launch('snmptrapd', args, { env: netSnmpEnv(dir) });
  await daemon.waitFor(/NET-SNMP version/);
  return { ...daemon, port };
}
