import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort, startSystem, tempDir } from '../../support/fixtures.js';
import { runVakt } from '../../support/programs.js';
import { KEY, REFRESH } from '../status/support.js';

test('it waits for a refresh, and sets a level only with the key', async () => {
  const status = { multicast: false, port: await freePort(), key: KEY, refreshInterval: 500 };
  const vakt = await startSystem({ name: 'a', status });
  vakt.status.info(['disk', 1], { free: 5 }, REFRESH);
  const config = join(tempDir(), 'vakt.json');
  writeFileSync(config, JSON.stringify({ status }));
  const [fetched, refused, wrong] = await Promise.all([
    runVakt(['insight', '--config', config, '--json', 'fetch', 'all', '[disk,', '_]']),
    runVakt(['insight', '--peer', `127.0.0.1:${status.port}`, '--wait', '0', 'level', 'a', 'off']),
    runVakt(['insight', '--config', config, '--json', 'watch']),
  ]);
  expect(JSON.parse(fetched.stdout)).toMatchObject([{ node: 'a', payload: { free: 5 } }]);
  expect(refused).toMatchObject({ code: 1, stderr: expect.stringContaining('needs a shared key') });
  expect(wrong.code).toBe(2);
  expect(vakt.status.level).toBe('info');

  const set = await runVakt(['insight', '--config', config, 'level', 'a', 'off']);
  expect(set).toMatchObject({ code: 0, stderr: '' });
  expect(vakt.status.level).toBe('off');
});
