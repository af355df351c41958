import { expect, test } from 'vitest';
import { tempDir } from '../support/fixtures.js';
import { run } from '../support/programs.js';

test('in a heap of 256 MB each limit can be reached, and what is past it is refused', async () => {
  const args = ['--max-old-space-size=256', 'test/limits/cases.js', tempDir()];
  const { code, stdout, stderr } = await run(process.execPath, args);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
  expect(JSON.parse(stdout)).toEqual({
    "an alarm's data": ['ok', 'too_large'],
    "an alarm's depth": ['ok', 'bad_data'],
    "an event's name": ['ok', 'badarg'],
    'a note': ['ok', 'badarg'],
    "a measurement's id": ['ok', 'badarg'],
    "a measurement's extra": ['ok', 'too_large'],
    "a log's name": ['ok', 'badarg'],
    "a log's record": ['ok', 'too_large'],
    'records in a search': ['ok', 'badarg'],
    'an HTTP body': ['ok', 'too_large'],
    'the depth of an HTTP body': ['ok', 'bad_data'],
    'records over HTTP': ['ok', 'badarg'],
    "a probe's name": ['ok', 'badarg'],
    "a probe's bins": ['ok', 'bad_config'],
    "a diagram's steps": ['ok', 'bad_diagram'],
    "a diagram's length": ['ok', 'bad_diagram'],
    "a MIB's size": ['ok', 'too_large'],
    "a MIB's modules": ['ok', 'bad_mib'],
    'an OID': ['ok', 'bad_mib'],
    'types on types': ['ok', 'bad_mib'],
    "a configuration's size": ['ok', 'bad_config'],
    'an alias of itself': ['ok', 'bad_config'],
    "a configuration's depth": ['ok', 'bad_config'],
    'a bottomless configuration': ['bad_config'],
  });
}, 120_000);
