import { MAX_DEPTH } from './data.js';

// An escape adds levels of msgpack to a level of data.
const MAX_NESTING = 3 * MAX_DEPTH + 8;

/** The sizes of the fixed-length types from 0xca (float 32) to 0xd3 (int 64). */
const NUMBER_SIZES = [4, 8, 1, 2, 4, 8, 1, 2, 4, 8];

/**
 * Checks that `bytes` are one whole msgpack value of the types that `encode` writes, before a
 * decoder allocates what their lengths declare. Tells whether they may hold an escape.
 */
export function scan(bytes: Buffer): boolean {
  const outer: number[] = [];
  let left = 1;
  let at = 0;
  let hasEscape = false;
  while (left > 0) {
    if (at >= bytes.length) throw new Error('it is cut short');
    const token = bytes[at++] as number;
    let items = 0;
    left--;
    if (token >= 0xa0 && token < 0xc0) {
      if (token === 0xa1 && bytes[at] === 0) hasEscape = true;
      at += token - 0xa0;
    } else if (token >= 0x80 && token < 0xa0) {
      items = token < 0x90 ? 2 * (token - 0x80) : token - 0x90;
    } else if (token >= 0xca && token <= 0xd3) {
      at += NUMBER_SIZES[token - 0xca] as number;
    } else if (token >= 0xdc && token <= 0xdf) {
      const width = token & 1 ? 4 : 2;
      items = bytes.readUIntBE(at, width) * (token >= 0xde ? 2 : 1);
      at += width;
    } else if ((token >= 0xd9 && token <= 0xdb) || (token >= 0xc4 && token <= 0xc6)) {
      const width = 1 << (token - (token >= 0xd9 ? 0xd9 : 0xc4));
      at += width + bytes.readUIntBE(at, width);
    } else if (token === 0xd4 && bytes[at] === 0) {
      at += 2;
    } else if (token === 0xc1 || (token >= 0xc7 && token < 0xe0)) {
      throw new Error('it holds an unknown type');
    }
    if (items > 0) {
      if (outer.push(left) > MAX_NESTING) throw new Error('it is nested too deep');
      left = items;
    }
    while (left === 0 && outer.length > 0) left = outer.pop() as number;
  }
  if (at !== bytes.length) throw new Error('its length is wrong');
  return hasEscape;
}
