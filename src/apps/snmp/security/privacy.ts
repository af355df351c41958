import { createCipheriv, createDecipheriv, randomBytes } from 'node:crypto';
import type { V3Header } from '../codec/message-v3.js';
import { AesCfb } from './aes-cfb.js';

const SALT_LENGTH = 8;
const DES_BLOCK = 8;

/** The authoritative engine's boots and time, as the message gives them. */
type Stamp = Pick<V3Header, 'boots' | 'time'>;

/** Encrypts and decrypts scoped PDUs under one key. */
export interface Privacy {
  encrypt(plain: Buffer, salt: Buffer, stamp: Stamp): Buffer;
  /** Undefined if the lengths are wrong. A wrong key gives noise. */
  decrypt(secret: Buffer, salt: Buffer, stamp: Stamp): Buffer | undefined;
}

/** Makes a function that never gives the same salt twice. */
export function saltCounter(): () => Buffer {
  let count = randomBytes(SALT_LENGTH).readBigUInt64BE();
  return () => {
    const salt = Buffer.allocUnsafe(SALT_LENGTH);
    count = BigInt.asUintN(64, count + 1n);
    salt.writeBigUInt64BE(count);
    return salt;
  };
}

/** AES as RFC 3826 uses it. */
export function aesPrivacy(key: Buffer): Privacy {
  const cipher = new AesCfb(key);
  const iv = Buffer.alloc(8 + SALT_LENGTH);
  const ivOf = (salt: Buffer, { boots, time }: Stamp): Buffer => {
    iv.writeUInt32BE(boots, 0);
    iv.writeUInt32BE(time, 4);
    iv.set(salt, 8);
    return iv;
  };
  return {
    encrypt: (plain, salt, stamp) => cipher.encrypt(plain, ivOf(salt, stamp)),
    decrypt: (secret, salt, stamp) =>
      salt.length === SALT_LENGTH ? cipher.decrypt(secret, ivOf(salt, stamp)) : undefined,
  };
}

/** DES as RFC 3414, 8 uses it. The second half of the key goes into the IV. */
export function desPrivacy(key: Buffer): Privacy {
  // OpenSSL 3 has no single DES. Triple DES with one key three times is the same cipher.
  const algorithm = 'des-ede3-cbc';
  const tripled = Buffer.alloc(3 * DES_BLOCK, key.subarray(0, DES_BLOCK));
  const ivOf = (salt: Buffer): Uint8Array =>
    salt.map((byte, at) => byte ^ (key[DES_BLOCK + at] as number));
  return {
    encrypt(plain, salt) {
      const padded = Buffer.concat([plain], Math.ceil(plain.length / DES_BLOCK) * DES_BLOCK);
      return createCipheriv(algorithm, tripled, ivOf(salt)).update(padded);
    },
    decrypt(secret, salt) {
      if (salt.length !== SALT_LENGTH || secret.length % DES_BLOCK !== 0) return undefined;
      return createDecipheriv(algorithm, tripled, ivOf(salt)).setAutoPadding(false).update(secret);
    },
  };
}
