import { type Cipher, createCipheriv, createDecipheriv, type Decipher } from 'node:crypto';

const BLOCK = 16;

/** An IV and then some data, padded with zeros to whole blocks. */
function blocksOf(iv: Uint8Array, data: Uint8Array): Buffer {
  return Buffer.concat([iv, data], BLOCK + Math.ceil(data.length / BLOCK) * BLOCK);
}

/**
 * AES in CFB mode under one key. Making a cipher costs more than encrypting a message does, and
 * Node cannot give an old one a new IV, so each IV is fed in as a first block instead.
 */
export class AesCfb {
  readonly #decipher: Decipher;
  readonly #chain: Cipher;
  /** The last block out of `#chain`, which it will mix into the next one in. */
  #carry: Uint8Array = new Uint8Array(BLOCK);

  constructor(key: Buffer) {
    const name = `aes-${key.length * 8}`;
    this.#decipher = createDecipheriv(`${name}-cfb`, key, this.#carry);
    this.#chain = createCipheriv(`${name}-cbc`, key, this.#carry);
  }

  /** CFB's key stream is what CBC, starting from zero, makes of the IV and the plain text. */
  encrypt(plain: Buffer, iv: Uint8Array): Buffer {
    const blocks = blocksOf(iv, plain);
    mixInto(blocks, this.#carry);
    const stream = this.#chain.update(blocks);
    this.#carry = stream.subarray(-BLOCK);
    mixInto(stream, plain);
    return stream.subarray(0, plain.length);
  }

  /** All that CFB remembers is the last block of cipher text, and an IV stands in for that. */
  decrypt(secret: Buffer, iv: Uint8Array): Buffer {
    return this.#decipher.update(blocksOf(iv, secret)).subarray(BLOCK, BLOCK + secret.length);
  }
}

/** XORs some bytes into the start of others. */
function mixInto(target: Uint8Array, bytes: Uint8Array): void {
  for (let at = 0; at < bytes.length; at++) {
    target[at] = (target[at] as number) ^ (bytes[at] as number);
  }
}
