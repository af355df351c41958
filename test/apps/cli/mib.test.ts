import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { tempDir } from '../../support/fixtures.js';
import { ROOT, run, runVakt } from '../../support/programs.js';
import { moduleText, object, writeMib } from '../snmp/mib/mib-text.js';
import { PORTS } from '../snmp/tables/served.js';

const SLIP = moduleText('my_node OBJECT IDENTIFIER ::= { root 1 }');

describe('vakt mib', () => {
  test('check passes a slip with a warning, and fails it when strict', async () => {
    const file = writeMib(SLIP);
    expect(await runVakt(['mib', 'check', file])).toMatchObject({
      code: 0,
      stdout: '1 module compiled, 0 errors, 1 warning\n',
      stderr: expect.stringContaining(`${file}:10:1: warning: my_node`),
    });
    const { code, stdout } = await runVakt(['mib', 'check', '--strict', '--json', file]);
    expect(code).toBe(1);
    expect(JSON.parse(stdout).diagnostics).toMatchObject([{ severity: 'error', file, line: 10 }]);
  });

  test('oids goes on after a file that fails, and needs no types', async () => {
    const file = writeMib(moduleText(object('x', 'Unknown', 'read-only', 'root 1')));
    expect(await runVakt(['mib', 'oids', 'no-such-file', file])).toMatchObject({
      code: 1,
      stdout: 'TEST-MIB\troot\t1.3.6.1.4.1.99999\nTEST-MIB\tx\t1.3.6.1.4.1.99999.1\n',
      stderr: expect.stringContaining('no-such-file'),
    });
  });

  test('v1 writes a file a module, but never over its source', async () => {
    const dir = tempDir();
    const file = writeMib(moduleText(PORTS), 'TEST-MIB.mib', dir);
    expect((await runVakt(['mib', 'v1', file, '--out', join(dir, 'v1')])).code).toBe(0);
    expect(readdirSync(join(dir, 'v1'))).toEqual(['TEST-MIB.mib']);
    expect((await runVakt(['mib', 'v1', file, '--out', dir])).stderr).toContain('is a source');
    expect(readFileSync(file, 'utf8')).toBe(moduleText(PORTS));
  });

  test('types plug into the agent, and a wrong column or label does not compile', async () => {
    const cwd = tempDir();
    mkdirSync(join(cwd, 'node_modules'));
    symlinkSync(ROOT, join(cwd, 'node_modules/vakt'));
    symlinkSync(join(ROOT, 'node_modules/@types'), join(cwd, 'node_modules/@types'));
    const sources = [writeMib(moduleText(PORTS)), join(ROOT, 'mibs')];
    await runVakt(['mib', 'types', ...sources, '--out', join(cwd, 'rows.mts')]);
    const program = `import type { Agent } from 'vakt/snmp';
      import type { LinkDownValues, PortEntry, TestMibScalars } from './rows.mjs';
      declare const snmp: Agent;
      const ports = snmp.table<PortEntry>('portTable');
      ports.insert({ portId: 1, portMode: 'fast' });
      snmp.instrumentTable<PortEntry>('portTable', { get: ({ portId }) => ({ portId }) });
      snmp.scalar<TestMibScalars['hits']>('hits').set(1n);
      snmp.notify('linkDown', { ifIndex: 1, ifOperStatus: 'down' } satisfies LinkDownValues);
      // @ts-expect-error
      ports.insert({ portId: 1, portMode: 'quick' });
      // @ts-expect-error
      ports.update({ portId: 1, portNmae: 'a' });
      // @ts-expect-error
      snmp.instrumentTable<PortEntry>('portTable', { rows: () => [{ portName: 'no index' }] });`;
    writeFileSync(join(cwd, 'main.mts'), program);
    const flags = '--strict --skipLibCheck --noEmit --module nodenext --types node main.mts';
    const compiler = join(ROOT, 'node_modules/typescript/bin/tsc');
    const result = await run(process.execPath, [compiler, ...flags.split(' ')], { cwd });
    expect(result).toMatchObject({ code: 0, all: '' });
  });
});

test('vakt agent ends with the errors of a MIB that does not compile', async () => {
  const file = writeMib(moduleText('x OBJECT IDENTIFIER ::= { nowhere 1 }'));
  expect(await runVakt(['agent', file, '--snmp-port', '0'])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringContaining(`${file}:10:27: error: nowhere`),
  });
});

test('the OID script counts the modules that give the expected OIDs', async () => {
  const dir = tempDir();
  writeMib(SLIP, 'any', dir);
  const list = 'TEST-MIB\tmy_node\t1.3.6.1.4.1.99999.1\nIF-MIB\tifTable\t1.2\n';
  writeFileSync(join(dir, 'expected-oids.tsv'), list);
  expect(await run(process.execPath, ['scripts/check-oids.js', dir])).toMatchObject({
    code: 1,
    stdout: '1 of 2 modules give the expected OIDs\n',
    stderr: 'IF-MIB::ifTable is 1.3.6.1.2.1.2.2, not 1.2\n',
  });
});
