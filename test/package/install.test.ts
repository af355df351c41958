import { cpSync, existsSync, mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { tempDir } from '../support/fixtures.js';
import { launch, ROOT, run } from '../support/programs.js';

const PROGRAM = `
import { start } from 'vakt';
import { genServer } from 'vakt/runtime';
import { Mibs } from 'vakt/snmp';
import { VirtualClock } from 'vakt/testing';

const vakt = await start({
  name: 'ne1',
  dataDir: './data',
  snmp: {
    port: 0,
    communities: [{ name: 'public', access: 'read' }],
    users: [{ name: 'ops', auth: 'sha256', authPassword: 'long enough', priv: 'aes', privPassword: 'long enough', access: 'write' }],
    targets: [{ address: '127.0.0.1', port: 16162, version: '2c', community: 'public' }],
  },
  http: { port: 0 },
  dist: { port: 0, cookie: 'a cookie that is long enough' },
});
await vakt.eva.registerAlarm('boardFailure', { log: true, class: 'equipment', severity: 'minor' });
const faultId = vakt.eva.getFaultId();
await vakt.eva.sendAlarm('boardFailure', { faultId, sender: { board: 7 }, cause: 'fire' });
const alarms: number = (await vakt.eva.getAlarms({ name: 'boardFailure' })).length;
await vakt.eva.clearAlarm(faultId);

const counter = await vakt.node.start(genServer({
  init: (first: number) => ({ n: first }),
  calls: { add: (state, msg: { by: number }) => (state.n += msg.by) },
}), 0);
const sum: number = await vakt.node.call(counter, { type: 'add', by: 2 });
// @ts-expect-error
const wrong = () => vakt.node.call(counter, { type: 'add', by: 'two' });
await vakt.stop();
console.log(alarms, sum, new Mibs().load('VAKT-MIB').name, new VirtualClock(7).now());
`;

async function succeed(program, args, cwd) {
  const { code, all, stdout } = await run(program, args, { cwd });
  expect(code, all).toBe(0);
  return stdout;
}

/** The checkout's own files, as a repository of their own: a build there disturbs no other test. */
async function freshClone(dir) {
  const clone = join(dir, 'vakt');
  const listed = await succeed(
    'git',
    ['ls-files', '--cached', '--others', '--exclude-standard'],
    ROOT,
  );
  for (const file of listed.split('\n').filter((name) => name && existsSync(join(ROOT, name)))) {
    cpSync(join(ROOT, file), join(clone, file));
  }
  for (const step of [
    'init',
    'add .',
    '-c user.name=test -c user.email=test@example.com commit -m test',
  ]) {
    await succeed('git', step.split(' '), clone);
  }
  return clone;
}

const SOURCES = {
  'a git URL': async (clone) => `git+file://${clone}`,
  async 'a tarball'(clone) {
    await succeed('npm', ['pack'], clone);
    return join(
      clone,
      readdirSync(clone).find((name) => name.endsWith('.tgz')),
    );
  },
};

// These fetch from the npm registry, so they are left to CI.
test.runIf(process.env.CI === 'true').each(Object.keys(SOURCES))(
  'installed from %s, the demo runs and a typed program compiles and runs',
  { timeout: 300_000 },
  async (source) => {
    const dir = tempDir();
    const spec = await SOURCES[source](await freshClone(dir));
    const cwd = join(dir, 'app');
    mkdirSync(cwd);
    writeFileSync(join(cwd, 'package.json'), '{ "type": "module" }');
    writeFileSync(join(cwd, 'main.ts'), PROGRAM);
    await succeed('npm', ['install', '--prefer-offline', spec], cwd);

    const flags = ['--strict', '--module', 'nodenext', '--target', 'es2023', '--types', 'node'];
    await succeed(
      process.execPath,
      [join(ROOT, 'node_modules/typescript/bin/tsc'), ...flags, 'main.ts'],
      cwd,
    );
    expect(await succeed(process.execPath, ['main.js'], cwd)).toBe('1 2 VAKT-MIB 7\n');

    const demo = launch(
      join(cwd, 'node_modules/.bin/vakt'),
      ['start', '--demo', '--snmp-port', '0', '--http-port', '0'],
      { cwd },
    );
    await demo.waitFor(/^vakt ready/m);
    demo.child.kill('SIGINT');
    expect((await demo.exited).code).toBe(0);
  },
);
