import { messageOf, Pid } from 'vakt/runtime';
import { expect, test } from 'vitest';
import { describe as describeValue } from '../../src/runtime/index.js';

const cycle = {};
cycle.self = cycle;

test.each([
  ['text', 'two\nlines \u001b[31m\u202e', 'two\\nlines \\u001b[31m\\u202e'],
  ['an error', new RangeError('too far'), 'RangeError: too far'],
  ['secrets', { user: { authPassword: 'x' } }, "{ user: { authPassword: '[hidden]' } }"],
  ['a map of secrets', new Map([['cookie', 'x']]), "{ cookie: '[hidden]' }"],
  ['bytes', [Buffer.from('key')], '[ <3 bytes> ]'],
  ['a pid', { from: new Pid('a', 'creation', 7) }, '{ from: <a.7> }'],
  ['a cycle', cycle, '{ self: { self: { self: { self: { self: [Object] } } } } }'],
])('%s is described in one safe line', (_, value, text) => {
  expect(describeValue(value)).toBe(text);
});

test('whatever is thrown has a message', () => {
  const thrown = [new Error('a'), 'b', undefined, { code: 1 }, Object.create(null)];
  expect(thrown.map(messageOf)).toEqual(['a', 'b', 'undefined', '{ code: 1 }', '{}']);
});
