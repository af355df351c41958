import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { V3Header } from '../codec/message-v3.js';
import type { PrivProtocol } from './protocols.js';

const SALT_LENGTH = 8;
const DES_BLOCK = 8;

type EngineTime = Pick<V3Header, 'boots' | 'time'>;

/** Encrypts and decrypts scoped PDUs under one key. */
export class Privacy {
  readonly #algorithm: string;
  readonly #key: Buffer;
  /** What DES mixes with the salt. AES takes the authoritative engine's boots and time instead. */
  readonly #preIv: Buffer | undefined;
  #salt = randomBytes(SALT_LENGTH).readBigUInt64BE();

  constructor({ cipher }: PrivProtocol, key: Buffer) {
    if (cipher === 'aes') {
      this.#algorithm = `aes-${key.length * 8}-cfb`;
      this.#key = key;
    } else {
      // OpenSSL 3 has no single DES. Triple DES with one key three times is the same cipher.
      this.#algorithm = 'des-ede3-cbc';
      this.#key = Buffer.alloc(3 * DES_BLOCK, key.subarray(0, DES_BLOCK));
      this.#preIv = key.subarray(DES_BLOCK);
    }
  }

  /** A salt that this key has not been used with. */
  nextSalt(): Buffer {
    const salt = Buffer.allocUnsafe(SALT_LENGTH);
    this.#salt = BigInt.asUintN(64, this.#salt + 1n);
    salt.writeBigUInt64BE(this.#salt);
    return salt;
  }

  encrypt(plain: Buffer, salt: Buffer, engine: EngineTime): Buffer {
    const cipher = createCipheriv(this.#algorithm, this.#key, this.#iv(salt, engine));
    if (!this.#preIv) return cipher.update(plain);
    const padded = Math.ceil(plain.length / DES_BLOCK) * DES_BLOCK;
    return cipher.update(Buffer.concat([plain], padded));
  }

  /** Undefined if the lengths are wrong. A wrong key gives noise. */
  decrypt(secret: Buffer, salt: Buffer, engine: EngineTime): Buffer | undefined {
    if (salt.length !== SALT_LENGTH) return undefined;
    if (this.#preIv && secret.length % DES_BLOCK !== 0) return undefined;
    const decipher = createDecipheriv(this.#algorithm, this.#key, this.#iv(salt, engine));
    return decipher.setAutoPadding(false).update(secret);
  }

  #iv(salt: Buffer, { boots, time }: EngineTime): Uint8Array {
    if (this.#preIv) return this.#preIv.map((byte, at) => byte ^ (salt[at] as number));
    const iv = Buffer.allocUnsafe(8 + SALT_LENGTH);
    iv.writeUInt32BE(boots, 0);
    iv.writeUInt32BE(time, 4);
    iv.set(salt, 8);
    return iv;
  }
}
