import type { Oid } from '../codec/oid.js';

/** A way to sign messages: HMAC with a hash, cut short. */
export interface AuthProtocol {
  readonly hash: string;
  readonly blockLength: number;
  readonly digestLength: number;
  readonly oid: Oid;
}

/** A way to encrypt messages. */
export interface PrivProtocol {
  readonly cipher: 'des' | 'aes';
  readonly keyLength: number;
  /** How a key is made longer when the hash gives too few bytes. */
  readonly extension: 'blumenthal' | 'reeder';
  readonly oid: Oid;
}

const AUTH = [1, 3, 6, 1, 6, 3, 10, 1, 1];
const PRIV = [1, 3, 6, 1, 6, 3, 10, 1, 2];
// Long AES keys never became a standard. These arcs are the ones that managers know them by.
const BLUMENTHAL = [1, 3, 6, 1, 4, 1, 14832, 1];
const REEDER = [1, 3, 6, 1, 4, 1, 9, 12, 6, 1];

/** What usmUserTable shows for a user who does not sign, and for one who does not encrypt. */
export const NO_AUTH: Oid = [...AUTH, 1];
export const NO_PRIV: Oid = [...PRIV, 1];

const SHA1: AuthProtocol = { hash: 'sha1', blockLength: 64, digestLength: 12, oid: [...AUTH, 3] };

/** The protocols of RFC 3414 and RFC 7860, by the names that a configuration uses. */
export const AUTH_PROTOCOLS = {
  md5: { hash: 'md5', blockLength: 64, digestLength: 12, oid: [...AUTH, 2] },
  sha: SHA1,
  sha1: SHA1,
  sha224: { hash: 'sha224', blockLength: 64, digestLength: 16, oid: [...AUTH, 4] },
  sha256: { hash: 'sha256', blockLength: 64, digestLength: 24, oid: [...AUTH, 5] },
  sha384: { hash: 'sha384', blockLength: 128, digestLength: 32, oid: [...AUTH, 6] },
  sha512: { hash: 'sha512', blockLength: 128, digestLength: 48, oid: [...AUTH, 7] },
} as const satisfies Record<string, AuthProtocol>;

function aes(bits: number, extension: PrivProtocol['extension'], oid: Oid): PrivProtocol {
  return { cipher: 'aes', keyLength: bits / 8, extension, oid };
}

const AES128 = aes(128, 'blumenthal', [...PRIV, 4]);
const AES192 = aes(192, 'blumenthal', [...BLUMENTHAL, 3]);
const AES256 = aes(256, 'blumenthal', [...BLUMENTHAL, 4]);

/** The ciphers of RFC 3414 and RFC 3826, and AES with longer keys. */
export const PRIV_PROTOCOLS = {
  des: { cipher: 'des', keyLength: 16, extension: 'blumenthal', oid: [...PRIV, 2] },
  aes: AES128,
  aes128: AES128,
  aes192: AES192,
  aes256: AES256,
  'aes192-blumenthal': AES192,
  'aes256-blumenthal': AES256,
  'aes192-reeder': aes(192, 'reeder', [...REEDER, 1]),
  'aes256-reeder': aes(256, 'reeder', [...REEDER, 2]),
} as const satisfies Record<string, PrivProtocol>;

/** The name of an authentication protocol. */
export type AuthName = keyof typeof AUTH_PROTOCOLS;
/** The name of a privacy protocol. */
export type PrivName = keyof typeof PRIV_PROTOCOLS;
