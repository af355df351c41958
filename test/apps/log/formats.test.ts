import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LOG_FORMATS, logLine } from '../../../src/apps/log/index.js';

const { csv, jsonl } = LOG_FORMATS;
const EPOCH = '1970-01-01T00:00:00.000Z';

test('a line of text leads with the name, and quotes what is not a plain word', () => {
  const data = {
    sender: { board: 7 },
    time: 0,
    name: 'fire',
    cause: 'a severity=b',
    extra: undefined,
  };
  expect(logLine({ time: 0, data })).toBe(`${EPOCH} fire sender={"board":7} cause="a severity=b"`);
});

test('JSON Lines has a form for all data', () => {
  const data = [2n ** 64n, Buffer.from([1, 255]), new Map([[1, 2]]), Number.NaN, new Error('no')];
  expect(JSON.parse(jsonl.line({ time: 0, data })).data).toEqual([
    '18446744073709551616',
    '0x01ff',
    [[1, 2]],
    'NaN',
    { name: 'Error', message: 'no' },
  ]);
});

test('no text starts a formula in CSV, and numbers stay numbers', () => {
  const data = { name: '=1+1', severity: ' @x', sender: -7, cause: 'a,"b"\n', more: 1 };
  expect(csv.line({ time: 0, data })).toBe(`${EPOCH},'=1+1,' @x,-7,"a,""b""\\n","{""more"":1}"`);
});

test('no text breaks a line or reaches the terminal as a control, and JSON keeps it', () => {
  const nasty = fc.constantFrom(...'\n\r\0\x1b\x7f\x9b\u2028\u202e",=\\å');
  const property = fc.property(fc.string({ unit: nasty }), (text) => {
    for (const data of [text, { name: text, sender: [text], [text]: text }]) {
      for (const { line } of Object.values(LOG_FORMATS)) {
        expect(line({ time: 0, data })).not.toMatch(/[\p{Cc}\u2028\u202e]/u);
      }
      expect(JSON.parse(jsonl.line({ time: 0, data })).data).toEqual(data);
      const cells = csv.line({ time: 0, data }).replace(/"[^"]*"/g, '');
      expect(cells.split(',')).toHaveLength(6);
    }
  });
  fc.assert(property, { seed: 1 });
});
