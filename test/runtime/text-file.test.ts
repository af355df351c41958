import { join } from 'node:path';
import { expect, test } from 'vitest';
import { decodeText, readTextFile } from '../../src/runtime/index.js';
import { tempDir } from '../support/fixtures.js';

const TEXT = 'name: Malmö\nport: 1\n';

test.each([
  ['UTF-8 with a BOM', Buffer.from(`\ufeff${TEXT}`)],
  ['CRLF', Buffer.from(TEXT.replaceAll('\n', '\r\n'))],
  ['CR', Buffer.from(TEXT.replaceAll('\n', '\r'))],
  ['Latin-1', Buffer.from(TEXT, 'latin1')],
  ['UTF-16LE', Buffer.from(`\ufeff${TEXT}`, 'utf16le')],
  ['UTF-16LE with no BOM', Buffer.from(TEXT, 'utf16le')],
  ['UTF-16BE', Buffer.from(`\ufeff${TEXT}`, 'utf16le').swap16()],
])('%s reads as clean text does', (_, bytes) => {
  expect(decodeText(bytes)).toBe(TEXT);
});

test('a missing file and a folder are each named', () => {
  const dir = tempDir();
  expect(() => readTextFile(join(dir, 'none'))).toThrow(/There is no file .*none/);
  expect(() => readTextFile(dir)).toThrow(`Cannot read ${dir}`);
});

test('one line in Latin-1 leaves the rest of a UTF-8 file as it was', () => {
  const parts = [Buffer.from('\ufeffstörre\r\n'), Buffer.from('väg\n', 'latin1'), Buffer.from('€')];
  expect(decodeText(Buffer.concat(parts))).toBe('större\nväg\n€');
});
