import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { loadConfig, silentLogger, start } from 'vakt';
import { describe, expect, test } from 'vitest';
import { startSystem, startVirtualSystem, tempDir } from '../support/fixtures.js';

describe('start', () => {
  test('every fault in a configuration is named, and no secret is', async () => {
    const snmp = { prot: 161, port: 'x', communities: [{ name: 'hunter2', access: 'all' }] };
    const error = await start({ snmp, dataDri: '.' }).catch((error) => error);
    expect(error.code).toBe('bad_config');
    for (const place of [
      'dataDri: unknown key',
      'snmp.prot: unknown key',
      'snmp.port:',
      'snmp.communities.0.access:',
    ]) {
      expect(error.message).toContain(place);
    }
    expect(error.message).not.toContain('hunter2');
  });

  test('a port in use is named, and the failed start leaves its data directory free', async () => {
    const { port } = (await startSystem({ snmp: { port: 0 } })).snmp.endpoint;
    const dataDir = tempDir();
    await expect(start({ dataDir, logger: silentLogger, snmp: { port } })).rejects.toMatchObject({
      code: 'eaddrinuse',
      message: expect.stringContaining(`UDP port ${port} on 127.0.0.1 is in use`),
    });
    expect((await startSystem({ dataDir })).node.whichApplications()).toContain('eva');
  });

  test('nothing listens unless it is configured', async () => {
    const network = { bind: () => Promise.reject(new Error('a socket was opened')) };
    expect((await startSystem({ network })).snmp.endpoint).toBeUndefined();
  });

  test('a stop leaves no process and no timer', async () => {
    const { node, clock, stop, stopped } = await startVirtualSystem({ snmp: { port: 161 } });
    await stop();
    expect([await stopped, node.processes(), clock.pendingTimers]).toEqual(['shutdown', [], 0]);
  });

  test('an application that ends brings the system down, with the cause', async () => {
    const { node, stopped } = await startVirtualSystem();
    node.exit('eva_sup', 'kill');
    expect((await stopped).message).toBe('Application eva ended: killed');
  });
});

describe('a configuration file', () => {
  const YAML =
    'name: ne1\ndataDir: data\nsnmp:\n  system: { location: Malmö }\n  mibs: [IF-MIB, own/A.mib]\n';

  function saved(name, contents) {
    const file = join(tempDir(), name);
    writeFileSync(file, contents);
    return file;
  }

  test.each([
    ['UTF-8', YAML],
    ['a BOM and CRLF', `\ufeff${YAML.replaceAll('\n', '\r\n')}`],
    ['UTF-16', Buffer.from(`\ufeff${YAML}`, 'utf16le')],
    ['big-endian UTF-16 with no BOM', Buffer.from(YAML, 'utf16le').swap16()],
    ['Latin-1', Buffer.from(YAML, 'latin1')],
  ])('in %s is read with paths from its own folder', async (_, contents) => {
    const file = saved('vakt.yaml', contents);
    expect(await loadConfig(file)).toEqual({
      name: 'ne1',
      dataDir: join(file, '../data'),
      snmp: { system: { location: 'Malmö' }, mibs: ['IF-MIB', join(file, '../own/A.mib')] },
    });
  });

  test('takes secrets from the environment as text, and names one that is missing', async () => {
    const file = saved('vakt.json', `{ "dist": { "cookie": "\${COOKIE}" }, "name": "$\${KEPT}" }`);
    expect(await loadConfig(file, { COOKIE: 'a: "b"' })).toEqual({
      dist: { cookie: 'a: "b"' },
      name: `\${KEPT}`,
    });
    await expect(loadConfig(file, {})).rejects.toThrow(
      'dist.cookie needs the environment variable COOKIE',
    );
  });

  test('may be an ES module', async () => {
    expect(await loadConfig(saved('vakt.mjs', 'export default { name: "ne" + 1 }'))).toEqual({
      name: 'ne1',
    });
  });

  test('that is broken is refused with its line, and without quoting it', async () => {
    const error = await loadConfig(saved('vakt.yaml', 'name: a\ncookie: "hunter2\n')).catch(
      (error) => error,
    );
    expect(error.message).toMatch(/vakt.yaml: .* line \d/);
    expect(error.message).not.toContain('hunter2');
    await expect(loadConfig(saved('list.yaml', '- a'))).rejects.toThrow('one mapping');
    await expect(loadConfig('missing.yaml')).rejects.toThrow('There is no file missing.yaml');
  });
});
