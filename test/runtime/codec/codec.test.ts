import fc from 'fast-check';
import { decode, encode, hasCode, Pid, VaktError } from 'vakt/runtime';
import { expect, test } from 'vitest';
import { copyData, dataKey } from '../../../src/runtime/index.js';

const seeded = { seed: 7, numRuns: 400 };
const key = fc.oneof(fc.string(), fc.constantFrom('__proto__', 'constructor', 'toJSON', '\0'));
const { data } = fc.letrec((tie) => ({
  data: fc.oneof(
    { maxDepth: 4 },
    fc.oneof(
      fc.constantFrom(null, undefined, true, false),
      fc.double().filter((number) => !Object.is(number, -0)),
      fc.integer(),
      fc.bigInt(),
      fc.string({ unit: 'grapheme' }),
      fc.date({ noInvalidDate: true }),
      fc.uint8Array().map((bytes) => Buffer.from(bytes)),
    ),
    fc.array(tie('data')),
    fc.array(fc.tuple(key, tie('data'))).map(Object.fromEntries),
    fc.array(fc.tuple(key, tie('data'))).map((pairs) => new Map(pairs)),
    fc.array(fc.string()).map((items) => new Set(items)),
  ),
}));

test('any data comes back from its encoding, and from a copy, as it was', () => {
  fc.assert(
    fc.property(data, (value) => {
      expect(decode(encode(value))).toEqual(value);
      expect(copyData(value)).toEqual(value);
      expect(dataKey(decode(encode(value)))).toBe(dataKey(value));
    }),
    seeded,
  );
});

test('a __proto__ key stays a key', () => {
  const back = decode(encode(JSON.parse('{"__proto__": {"admin": true}}')));
  expect(back.admin).toBeUndefined();
  expect(Object.keys(back)).toEqual(['__proto__']);
});

test('an error keeps its code, stack and cause, and a pid its identity', () => {
  const pid = new Pid('a', 'first', 7);
  const error = new VaktError('noproc', 'gone', {
    cause: Object.assign(new TypeError('x'), { pid }),
  });
  const back = decode(encode(error));
  expect(back).toBeInstanceOf(VaktError);
  expect(back).toMatchObject({ code: 'noproc', message: 'gone', stack: error.stack });
  expect(back.cause.name).toBe('TypeError');
  expect(pid.equals(back.cause.pid)).toBe(true);
});

test('an error that holds a function, or itself, still travels', () => {
  const error = Object.assign(new Error('boom'), { retry: () => {} });
  error.cause = error;
  expect(decode(encode(error)).message).toBe('boom');
});

test.each([encode, copyData])('what is not data is refused with its place, by %o', (walk) => {
  const cycle = {};
  cycle.next = cycle;
  expect(() => walk({ sender: [{ run() {} }] })).toThrow('sender.0.run is a function');
  expect(() => walk({ at: new URL('a:b') })).toThrow('at is a URL');
  expect(() => walk(cycle)).toThrow(/next\.next.* is a cycle/);
});

test('decoded bytes do not share memory with the input', () => {
  const bytes = Buffer.from(encode(Buffer.from('abc')));
  const back = decode(bytes);
  bytes.fill(0);
  expect(back.toString()).toBe('abc');
});

test('huge declared lengths and deep nesting are refused before they are decoded', () => {
  const hugeArrays = Buffer.from('ddffffffff'.repeat(200), 'hex');
  expect(() => decode(hugeArrays)).toThrow('cut short');
  expect(() => decode(Buffer.alloc(100_000, 0x91))).toThrow('nested too deep');
});

test('damaged bytes give a value or bad_encoding, and nothing else', () => {
  fc.assert(
    fc.property(data, fc.nat(), fc.nat(255), (value, at, byte) => {
      const bytes = Buffer.from(encode(value));
      bytes[at % bytes.length] = byte;
      try {
        decode(bytes);
        return true;
      } catch (error) {
        return hasCode(error, 'bad_encoding');
      }
    }),
    { ...seeded, numRuns: 2000 },
  );
});

test('keys are equal by value, whatever the order of fields, and tell types apart', () => {
  expect(dataKey({ a: 1, b: [2] })).toBe(dataKey({ b: [2], a: 1 }));
  const different = [
    1,
    '1',
    1n,
    '=1',
    [1],
    [[1]],
    { 1: 1 },
    null,
    'null',
    undefined,
    ['a,b'],
    ['a', 'b'],
    [],
    {},
  ];
  expect(new Set(different.map(dataKey)).size).toBe(different.length);
});

test.each([
  ['half of a surrogate pair', 'fire 🔥'.slice(0, -1)],
  ['a byte order mark', `\ufeff${'x'.repeat(100)}`],
])('text with %s comes back as it was', (_, text) => {
  for (const value of [text, [text], { text }]) expect(decode(encode(value))).toEqual(value);
});
