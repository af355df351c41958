import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort, startSystem, tempDir } from '../../support/fixtures.js';
import { runVakt } from '../../support/programs.js';
import { KEY, REFRESH } from '../status/support.js';

async function startNode() {
  const status = { multicast: false, port: await freePort(), key: KEY, refreshInterval: 500 };
  const config = join(tempDir(), 'vakt.json');
  writeFileSync(config, JSON.stringify({ status }));
  return { ...(await startSystem({ name: 'a', status })), config };
}

test('it waits for a refresh, and prints JSON', async () => {
  const { status, config } = await startNode();
  status.info(['disk', 1], { free: 5 }, REFRESH);
  const command = ['fetch', 'all', '[disk,', '_]'];
  const { stdout } = await runVakt(['insight', '--config', config, '--json', ...command]);
  expect(JSON.parse(stdout)).toMatchObject([{ node: 'a', payload: { free: 5 } }]);
});

test('it sets a level with the key', async () => {
  const { status, config } = await startNode();
  const result = await runVakt(['insight', '--config', config, 'level', 'a', 'off']);
  expect([result.code, status.level]).toEqual([0, 'off']);
});

test('without the key it says that one is needed', async () => {
  const { status } = await startNode();
  const peer = `127.0.0.1:${status.endpoint.port}`;
  const result = await runVakt(['insight', '--peer', peer, '--wait', '0', 'level', 'a', 'off']);
  expect(result).toMatchObject({ code: 1, stderr: expect.stringContaining('needs a shared key') });
  expect(status.level).toBe('info');
});
