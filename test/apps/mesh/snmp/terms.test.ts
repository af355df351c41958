import fc from 'fast-check';
import { expect, test } from 'vitest';
import { formatTerm, parseTerm } from '../../../../src/apps/mesh/snmp/terms.js';

test.each([
  ['0', 0],
  [' -1.5e3. ', -1500],
  ['free_resources', 'free_resources'],
  ["'Odd atom'", 'Odd atom'],
  ['[1, [a, "b\\n\\u00e5"], true]', [1, ['a', 'b\nå'], true]],
  ['{19,52,37}', [19, 52, 37]],
  ['{"a": {b: null}}', { a: { b: null } }],
])('%s is read', (text, term) => {
  expect(parseTerm(text)).toEqual(term);
});

test.each(['', '[1,', '[1,]', '1 2', '"open', 'f(x)', 'Var', '1e999', '{a:1,b}', '['.repeat(99)])(
  '%j is refused',
  (text) => {
    expect(() => parseTerm(text)).toThrow(expect.objectContaining({ code: 'bad_term' }));
  },
);

test('a field named __proto__ is only a field', () => {
  expect(Object.keys(parseTerm('{"__proto__": {"x": 1}}'))).toEqual(['__proto__']);
});

test('any JSON is read as JSON reads it, and comes back from its own literal', () => {
  const agrees = fc.property(fc.json({ maxDepth: 4, stringUnit: 'binary' }), (json) => {
    expect(parseTerm(json)).toEqual(JSON.parse(json));
    expect(parseTerm(formatTerm(JSON.parse(json)))).toEqual(JSON.parse(json));
  });
  fc.assert(agrees, { seed: 1, numRuns: 300 });
});
