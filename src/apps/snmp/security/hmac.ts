import { hash } from 'node:crypto';
import type { AuthProtocol } from './protocols.js';

const INNER_PAD = 0x36;
const OUTER_PAD = 0x5c;

/**
 * HMAC (RFC 2104) under one key, from one-shot hashes. `createHmac` makes a native object for each
 * message, which costs more than all the hashing does.
 */
export class Signer {
  readonly #protocol: AuthProtocol;
  readonly #innerKey: Buffer;
  /** The outer key, and after it room for the inner hash. */
  readonly #outer: Buffer;

  /** The key is as long as the protocol's hash. */
  constructor(protocol: AuthProtocol, key: Buffer) {
    const padded = (pad: number): Buffer =>
      Buffer.alloc(protocol.blockLength, pad).map((byte, at) => byte ^ (key[at] ?? 0)) as Buffer;
    this.#protocol = protocol;
    this.#innerKey = padded(INNER_PAD);
    this.#outer = Buffer.concat([padded(OUTER_PAD)], protocol.blockLength + key.length);
  }

  /** The digest of a message, taken with zeros in the digest's own place. */
  digest(message: Buffer, digestAt: number): Buffer {
    const { hash: algorithm, blockLength, digestLength } = this.#protocol;
    const inner = Buffer.allocUnsafe(blockLength + message.length);
    inner.set(this.#innerKey);
    inner.set(message, blockLength);
    inner.fill(0, blockLength + digestAt, blockLength + digestAt + digestLength);
    // A string, unlike a buffer, needs no memory outside the heap.
    this.#outer.write(hash(algorithm, inner, 'binary'), blockLength, 'binary');
    return Buffer.from(hash(algorithm, this.#outer, 'binary').slice(0, digestLength), 'binary');
  }
}
