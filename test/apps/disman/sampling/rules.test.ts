import fc from 'fast-check';
import { expect, test } from 'vitest';
import { crossPair } from '../../../../src/apps/disman/sampling/crossing.js';
import { change, isContinuous } from '../../../../src/apps/disman/sampling/readings.js';

function fired(pair, values) {
  let state;
  return values.map((value) => (state = crossPair(pair, state, value)).fired?.[0] ?? '-').join('');
}

test.each([
  ['risingOrFalling', [50, 80, 90, 70, 85, 20, 30, 10, 80], '-r---f--r'],
  ['risingOrFalling', [80, 20], 'rf'],
  ['rising', [20, 10, 80], '--r'],
  ['falling', [80, 90, 20], '--f'],
  ['falling', [90, 50, 90], '--r'],
  ['risingOrFalling', [2n ** 64n - 1n, 20n], 'rf'],
])('between 20 and 80, starting with %s, %s fires %s', (startup, values, expected) => {
  expect(fired({ rising: 80, falling: 20, startup }, values)).toBe(expected);
});

test('a value that rests on two equal thresholds fires once', () => {
  expect(fired({ rising: 0, falling: 0, startup: 'rising' }, [-1, 0, 0, 0, 1, 0, 0])).toBe(
    '-r---f-',
  );
});

test('rising and falling always take turns', () => {
  const startup = fc.constantFrom('rising', 'falling', 'risingOrFalling');
  fc.assert(
    fc.property(startup, fc.array(fc.nat(10), { maxLength: 50 }), (start, values) => {
      const events = fired({ rising: 7, falling: 3, startup: start }, values).replaceAll('-', '');
      expect(events).not.toMatch(/rr|ff/);
    }),
    { seed: 1 },
  );
});

test.each([
  ['Counter32', 2 ** 32 - 3, 4, 'signed', 7],
  ['TimeTicks', 2 ** 32 - 1, 0, 'signed', 1],
  ['Counter64', 2n ** 64n - 3n, 4n, 'signed', 7n],
  ['Integer', 5, -5, 'unsigned', -10],
  ['Gauge32', 10, 4, 'signed', -6],
  ['Gauge32', 10, 4, 'unsigned', 2 ** 32 - 6],
])('a %s from %s to %s, with %s gauges, changes by %s', (type, from, to, gauges, expected) => {
  expect(change({ type, value: from }, { type, value: to }, gauges)).toBe(expected);
});

test('a restart, a new type or a moved marker breaks continuity', () => {
  const reading = (upTime, marker, type = 'Counter32') => ({
    varbind: { type, value: 1 },
    upTime,
    marker: { type: 'TimeTicks', value: marker },
  });
  expect(isContinuous(reading(5, 2), reading(6, 2), 'timeStamp')).toBe(true);
  expect(isContinuous(reading(5, 2), reading(4, 2), 'timeStamp')).toBe(false);
  expect(isContinuous(reading(5, 2), reading(6, 3), 'timeStamp')).toBe(false);
  expect(isContinuous(reading(5, 2), reading(6, 3), 'timeTicks')).toBe(true);
  expect(isContinuous(reading(5, 2), reading(6, 1), 'timeTicks')).toBe(false);
  expect(isContinuous(reading(5, 2), reading(6, 2, 'Gauge32'), 'timeStamp')).toBe(false);
});
