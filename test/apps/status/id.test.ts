import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { checkId, formatStatusId, matches } from '../../../src/apps/status/id.js';

test.each([
  ['_', { a: [1] }, true],
  ['errors', 'errors', true],
  ['1', 1, false],
  [['count', '_'], ['count', ['a', 1]], true],
  [['count', '_'], ['count', 'a', 1], false],
  [['count', '_'], 'count', false],
  [{ board: '_' }, { board: 7, port: 1 }, true],
  [{ board: '_' }, { port: 1 }, false],
  [{ length: '_' }, ['a'], false],
  [{ toString: '_' }, {}, false],
  [['link', { to: ['_', 2] }], ['link', { to: ['b', 2] }], true],
  [['link', { to: ['_', 2] }], ['link', { to: ['b', 3] }], false],
])('the pattern %j and the id %j match: %s', (pattern, id, expected) => {
  expect(matches(pattern, id)).toBe(expected);
});

test('an id that is shown can be typed back as a pattern', () => {
  const word = fc.oneof(
    fc.string({ unit: 'grapheme' }),
    fc.constantFrom('true', 'Null', '1', 'a\nb'),
  );
  const atom = fc.oneof(word, fc.integer(), fc.boolean());
  const id = fc.oneof(atom, fc.array(atom), fc.dictionary(word, fc.array(atom)));
  fc.assert(
    fc.property(id, (given) => {
      expect(matches(parse(formatStatusId(given)), given)).toBe(true);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('what is no id is refused', () => {
  const cycle = [];
  cycle.push(cycle);
  for (const id of [undefined, null, Number.NaN, () => {}, new Date(), cycle, 'x'.repeat(300)]) {
    expect(() => checkId(id)).toThrow(/An id is text/);
  }
});
