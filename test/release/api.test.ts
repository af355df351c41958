import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { run } from '../support/programs.js';

test('the public surface is as api.txt records it (see CONTRIBUTING.md)', async () => {
  const { stdout, stderr } = await run(process.execPath, ['scripts/api-report.js']);
  expect(stderr).toBe('');
  expect(stdout).toBe(readFileSync(new URL('api.txt', import.meta.url), 'utf8'));
});
