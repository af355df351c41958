import { expect, test } from 'vitest';
import { launch } from '../support/programs.js';

test('the web server outlives crashes of its counter and its listener, and stops cleanly', async () => {
  const program = launch(process.execPath, ['dist/examples/http-server/main.js', '0']);
  const [, url] = await program.waitFor(/Listening on (\S+)\n/);
  const get = async (path) => (await fetch(url + path)).text();
  expect([await get('/'), await get('/')]).toEqual(['Visit 1\n', 'Visit 2\n']);

  expect(await get('/crash-counter')).toBe('The counter was asked to crash.\n');
  await program.waitFor(/child counter restarted/);
  expect(await get('/')).toBe('Visit 1\n');

  await expect(get('/crash-listener')).rejects.toThrow('fetch failed');
  await program.waitFor(/child listener restarted/);
  expect(await get('/')).toBe('Visit 2\n');

  program.child.kill('SIGTERM');
  expect(await program.exited).toMatchObject({ code: 0 });
});
