import { expect, test } from 'vitest';
import { startSystem, tempDir } from '../../support/fixtures.js';
import { launchVakt, runVakt } from '../../support/programs.js';

test.each(['SIGINT', 'SIGTERM'])(
  'a node with nothing to serve runs until %s, and stops cleanly',
  async (signal) => {
    const node = launchVakt(['start', '--data-dir', tempDir()]);
    await node.waitFor(/^vakt ready/m);
    node.child.kill(signal);
    expect(await node.exited).toMatchObject({ code: 0, stderr: '' });
  },
);

test('a failure is one line on standard error and status 1', async () => {
  const dataDir = tempDir();
  await startSystem({ dataDir });
  expect(await runVakt(['start', '--data-dir', dataDir])).toMatchObject({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^vakt: The data directory .* is locked[^\n]*\n$/),
  });
});

test('wrong usage is status 2', async () => {
  expect(await runVakt(['start', '--snmp-port', 'many'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('A port is a number'),
  });
});
