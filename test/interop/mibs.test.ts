import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Mibs, mibFilesIn, mibsToTypeScript } from 'vakt/snmp';
import { expect, test } from 'vitest';
import { moduleText, writeMib } from '../apps/snmp/mib/mib-text.js';
import { PORTS } from '../apps/snmp/tables/served.js';
import { startSystem, tempDir } from '../support/fixtures.js';
import { COMMUNITIES, NET_SNMP, netSnmp } from '../support/net-snmp.js';
import { describeWith, launch, launchVakt, ROOT, run } from '../support/programs.js';

const MODEM = join(ROOT, 'examples/modem');

describeWith({ smilint: 'smitools', smidump: 'smitools' }, 'libsmi', () => {
  const examples = readdirSync(join(ROOT, 'examples'), { recursive: true })
    .filter((path) => path.endsWith('.mib'))
    .map((path) => join('examples', path));
  const libsmi = (tool, folder, args) =>
    run(tool, ['-c', '/dev/null', ...args], { env: { ...process.env, SMIPATH: folder } });

  async function complaints(folder, files, allowed) {
    const lines = [];
    for (const file of files) {
      const { all } = await libsmi('smilint', folder, ['-l', '3', file]);
      lines.push(...all.split('\n').filter((line) => line && !allowed.test(line)));
    }
    return lines;
  }

  test('finds no fault in our MIBs at level 3', async () => {
    // Standard tables have OIDs in their indexes, for which the SMI has no size.
    const allowed = /should but cannot have a size restriction/;
    const files = [...mibFilesIn(join(ROOT, 'mibs')), ...examples];
    expect(await complaints('mibs', files, allowed)).toEqual([]);
  });

  test('finds none in their SMIv1 forms, beyond numbers that the originals fix', async () => {
    const allowed =
      /cannot have a size restriction|zero value in SMIv1|`coldStart' may not be zero/;
    expect(await complaints('mibs/v1', mibFilesIn(join(ROOT, 'mibs/v1')), allowed)).toEqual([]);
  });

  test('gives every name in our MIBs the OID that we give it', async () => {
    const mibs = new Mibs();
    const files = mibFilesIn(join(ROOT, 'mibs'));
    for (const file of files) mibs.load(file);
    const { stdout } = await libsmi('smidump', 'mibs', ['-k', '-f', 'identifiers', ...files]);
    const rows = Array.from(stdout.matchAll(/^(\S+) +(\S+) +\S+ +([\d.]+)$/gm));
    expect(rows.length).toBeGreaterThan(500);
    for (const [, module, name, oid] of rows) {
      expect(mibs.get(`${module}::${name}`).oid.join('.')).toBe(oid);
    }
  });
});

describeWith(NET_SNMP, "Net-SNMP's tools", () => {
  test('use a prototype agent, whose rows outlive a restart', async () => {
    const file = writeMib(moduleText(PORTS));
    const args = ['agent', file, '--snmp-port', '0', '--data-dir', tempDir()];
    const mibs = `mibs:${dirname(file)}`;
    const first = launchVakt([...args, '--demo']);
    const { set } = netSnmp((await first.waitFor(/vakt ready: snmp .*:(\d+)/))[1], { mibs });
    expect((await set('portStatus.3', '=', 'createAndGo', 'portName.3', '=', 'up')).code).toBe(0);
    first.child.kill('SIGTERM');
    expect((await first.exited).code).toBe(0);

    const [, port, community] = await launchVakt(args).waitFor(/:(\d+),.*\nThe community (\w+)/);
    const { walk } = netSnmp(port, { mibs, auth: ['-v2c', '-Oqs', '-c', community] });
    expect((await walk('TEST-MIB::root')).stdout.split('\n').slice(0, 10)).toEqual([
      'label.0 none',
      'level.0 1',
      'hits.0 0',
      'portName.3 up',
      'portMode.3 slow',
      'portPackets.3 0',
      'portStorage.3 nonVolatile',
      'portStatus.3 active',
      'extraOn.3 true',
      'lock.0 5',
    ]);
  });

  test('meet the two rules of the modem example', async () => {
    const example = launch(process.execPath, ['dist/examples/modem/main.js', '0']);
    const [, port] = await example.waitFor(/port (\d+)/);
    const { set } = netSnmp(port, { mibs: `mibs:${MODEM}` });
    const outcome = async (...varbinds) => {
      const { stderr } = await set(...varbinds.flatMap((varbind) => varbind.split(' ')));
      return /Reason: (\w+)/.exec(stderr)?.[1] ?? (stderr || 'done');
    };
    const number = ['modemTelnoStatus.2."112" = createAndGo', 'modemTelnoPhoneName.2."112" = SOS'];
    expect(await outcome(...number)).toBe('inconsistentValue');
    expect(await outcome(...number, 'modemStatus.2 = createAndGo', 'modemSpeed.2 = 300')).toBe(
      'done',
    );
    expect(await outcome('modemStatus.2 = destroy')).toBe('inconsistentValue');
    expect(await outcome('modemStatus.1 = destroy')).toBe('done');
    expect(await outcome('modemStatus.2 = destroy', 'modemTelnoStatus.2."112" = destroy')).toBe(
      'done',
    );
  });

  test.runIf(process.platform === 'linux')("walk this machine's MIB-II", async () => {
    const { snmp } = await startSystem({ snmp: { port: 0, mib2: true, communities: COMMUNITIES } });
    const { port } = snmp.endpoint;
    const { stdout, stderr } = await netSnmp(port).bulkWalk('mib-2');
    const ttl = readFileSync('/proc/sys/net/ipv4/ip_default_ttl', 'utf8');
    expect(stderr).toBe('');
    expect(stdout).toContain('ifName.1 = STRING: lo\n');
    expect(stdout).toContain(`ipDefaultTTL.0 = INTEGER: ${ttl}`);
    expect(stdout).toContain(`udpLocalPort.127.0.0.1.${port} = INTEGER: ${port}\n`);
    expect(stdout).not.toContain('Wrong Type');
  });
});

test("the modem example's types are those of its MIB", () => {
  const made = mibsToTypeScript([new Mibs().load(join(MODEM, 'MODEM-MIB.mib'))]);
  expect(readFileSync(join(MODEM, 'modem-mib.ts'), 'utf8')).toBe(made);
});
