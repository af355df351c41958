import { readFileSync } from 'node:fs';
import { createNode } from 'vakt/runtime';
import { createReceiver, createSession, Mibs, mibsToTypeScript } from 'vakt/snmp';
import { expect, onTestFinished, test } from 'vitest';
import { freePort, tempDir } from '../support/fixtures.js';
import { launch, runVakt } from '../support/programs.js';

const MIB = 'examples/service/LINKS-MIB.mib';
const PATIENTLY = { timeout: 40_000 };

test('the link shortener is run over SNMP, and its checker outlives a kill of it', async () => {
  const mibs = new Mibs();
  const types = mibsToTypeScript([mibs.load(MIB)]);
  expect(types).toBe(readFileSync('examples/service/links-mib.ts', 'utf8'));

  const [node, community, traps] = [createNode(), '1234', []];
  const receiver = await createReceiver(node, { port: 0, communities: [community] }, (received) =>
    traps.push(mibs.nameOf(received.notification.oid)),
  );
  onTestFinished(() => receiver.close());
  const env = {
    VAKT_COOKIE: 'the cookie of this test',
    VAKT_SNMP_COMMUNITY: community,
    DATA_DIR: tempDir(),
    PORT: await freePort('tcp'),
    SNMP_PORT: await freePort(),
    DIST_PORT: await freePort(),
    TRAP_PORT: receiver.endpoint.port,
    CONSOLE_PORT: 0,
    CHECK_INTERVAL: 100,
  };
  mibs.load('VAKT-MIB');
  const agent = { address: '127.0.0.1', port: env.SNMP_PORT, community, mibs, ...PATIENTLY };
  const session = createSession(node, agent);
  onTestFinished(() => session.close());
  const startNode = (name) =>
    launch(process.execPath, [`dist/examples/service/${name}.js`], { env });
  const site = `http://127.0.0.1:${env.PORT}`;
  const visit = (path) => fetch(site + path, { redirect: 'manual' });

  const [first, checker] = [startNode('web'), startNode('checker')];
  const [, consoleUrl] = await first.waitFor(/Console on (\S+)\/#/);
  const bad = session.set({ 'linkTarget.97': 'nowhere', 'linkStatus.97': 'createAndGo' });
  await expect(bad).rejects.toMatchObject({ code: 'wrongValue' });
  const row = [`linkTarget.a=${site}/nothing`, 'linkStatus.a=createAndGo'];
  const options = ['-t', '40000', '-m', MIB];
  const set = await runVakt(['snmp', 'set', `127.0.0.1:${agent.port}`, ...options, ...row], {
    env,
  });
  expect(set.stdout).toContain('linkStatus."a" = createAndGo');
  await expect.poll(() => traps, PATIENTLY).toContain('linkBroken');
  expect((await visit('/a')).headers.get('location')).toBe(`${site}/nothing`);
  expect((await visit('/')).status).toBe(404);
  expect(await (await fetch(`${consoleUrl}/metrics`)).text()).toContain('requestRate');

  first.child.kill('SIGKILL');
  await first.exited;
  const second = startNode('web');
  await second.waitFor(/Console on/);
  expect(await session.read('linkVisits.97')).toBe(1);
  const senders = async () =>
    (await session.table('vaktAlarmTable')).map((row) => row.vaktAlarmSender);
  expect(await senders()).toContain('a');
  await session.set({ 'linkStatus.97': 'destroy' });
  await expect.poll(senders, PATIENTLY).not.toContain('a');

  for (const program of [checker, second]) {
    program.child.kill('SIGTERM');
    expect(await program.exited).toMatchObject({ code: 0 });
  }
}, 120_000);
