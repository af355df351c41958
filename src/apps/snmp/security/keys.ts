import { createHash } from 'node:crypto';
import type { PrivProtocol } from './protocols.js';

/** A password is repeated to this many bytes, which makes each guess at it cost something. */
const STRETCHED = 1_048_576;

/** The key that a password gives, before it is tied to an engine (RFC 3414, A.2). */
export function masterKey(hash: string, password: string | Buffer): Buffer {
  return createHash(hash).update(Buffer.alloc(STRETCHED, password)).digest();
}

/** A master key as it is for one engine (RFC 3414, 2.6). */
export function localKey(hash: string, master: Buffer, engineId: Buffer): Buffer {
  return createHash(hash).update(master).update(engineId).update(master).digest();
}

/** A local key cut or extended to the length that a cipher needs. */
export function cipherKey(
  hash: string,
  { keyLength, extension }: PrivProtocol,
  local: Buffer,
  engineId: Buffer,
): Buffer {
  if (local.length >= keyLength) return local.subarray(0, keyLength);
  // One round is enough: the shortest hash gives half of the longest key.
  const more =
    extension === 'reeder'
      ? localKey(hash, masterKey(hash, local), engineId)
      : createHash(hash).update(local).digest();
  return Buffer.concat([local, more], keyLength);
}
