import { createCipheriv, createHmac } from 'node:crypto';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { AesCfb } from '../../../../src/apps/snmp/security/aes-cfb.js';
import { Signer } from '../../../../src/apps/snmp/security/hmac.js';
import { masterKey } from '../../../../src/apps/snmp/security/keys.js';
import { aesPrivacy, desPrivacy } from '../../../../src/apps/snmp/security/privacy.js';
import { AUTH_PROTOCOLS } from '../../../../src/apps/snmp/security/protocols.js';

const bytes = (minLength, maxLength = minLength) =>
  fc.uint8Array({ minLength, maxLength, size: 'max' }).map((array) => Buffer.from(array));

test.each([128, 192, 256])(
  "AES-%d gives what Node's own CFB does, message after message",
  (bits) => {
    const key = Buffer.alloc(bits / 8, 'a key');
    const cipher = new AesCfb(key);
    const property = fc.property(bytes(0, 100), bytes(16), (plain, iv) => {
      const secret = createCipheriv(`aes-${bits}-cfb`, key, iv).update(plain);
      return cipher.encrypt(plain, iv).equals(secret) && cipher.decrypt(secret, iv).equals(plain);
    });
    fc.assert(property, { seed: 1, numRuns: 300 });
  },
);

test.each(Object.entries(AUTH_PROTOCOLS))("%s gives what Node's own HMAC does", (_, protocol) => {
  const { hash, digestLength } = protocol;
  const key = masterKey(hash, 'maplesyrup');
  const signer = new Signer(protocol, key);
  const property = fc.property(bytes(60, 300), (message) => {
    const zeroed = Buffer.from(message).fill(0, 5, 5 + digestLength);
    const expected = createHmac(hash, key).update(zeroed).digest().subarray(0, digestLength);
    return signer.digest(message, 5).equals(expected);
  });
  fc.assert(property, { seed: 1 });
});

test('a salt or a block of the wrong length decrypts to nothing', () => {
  const stamp = { boots: 1, time: 1 };
  const key = Buffer.alloc(16, 'a key');
  expect(aesPrivacy(key).decrypt(Buffer.alloc(16), Buffer.alloc(9), stamp)).toBeUndefined();
  expect(desPrivacy(key).decrypt(Buffer.alloc(16), Buffer.alloc(7), stamp)).toBeUndefined();
  expect(desPrivacy(key).decrypt(Buffer.alloc(15), Buffer.alloc(8), stamp)).toBeUndefined();
});
