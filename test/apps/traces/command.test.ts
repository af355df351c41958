import { appendFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { launchVakt, runVakt } from '../../support/programs.js';
import { FOREIGN, fileWith } from './support.js';

test('vakt traces prints what its filters select, as text or JSON', async () => {
  const file = fileWith(FOREIGN);
  expect((await runVakt(['traces', file, '--level', 'error'])).stdout.split('\n')).toEqual([
    '2016-06-10 05:43:31 error   b@host Core.Tracker.Instances/Räknare @14875 [Execution]: Two faults:',
    '      + C:\\new\\table',
    '    ',
    '      + {error, enoent}',
    '',
  ]);
  const flags = ['--node', 'run-a@host', '--severity', 'debug', '--to', '2017-01-01', '--json'];
  expect(JSON.parse((await runVakt(['traces', file, ...flags])).stdout)).toMatchObject({
    time: '2016-06-13T14:21:16.000Z',
    message: 'Café | open',
  });
  const { stdout } = await runVakt(['traces', file, '--emitters']);
  expect(stdout).toMatch(/^ +0 +0 +1 +0 +0 +0 {2}Plant\/Pump$/m);
});

test('vakt traces follows a file', async () => {
  const file = fileWith(FOREIGN);
  const { waitFor, output } = launchVakt(['traces', file, '-n', '1', '--follow']);
  await waitFor(/Low\n/);
  appendFileSync(file, '<0.1.0>|a|b|none|2016/1/1 00:00:00|c|d|1|Later\n');
  await waitFor(/fatal .*Later\n/);
  expect(output.stdout.split('\n')).toHaveLength(3);
});

test('vakt traces names what is wrong', async () => {
  const file = fileWith('hello\n');
  const failure = (code, pattern) => ({ code, stdout: '', stderr: expect.stringMatching(pattern) });
  expect(await runVakt(['traces', file])).toMatchObject(failure(1, /^vakt: .* holds no traces/));
  expect(await runVakt(['traces', file, '--level', 'x'])).toMatchObject(failure(2, /one of fatal/));
  expect(await runVakt(['traces', file, '-o', file])).toMatchObject(failure(2, /would replace/));
});
