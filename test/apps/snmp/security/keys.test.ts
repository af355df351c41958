import { expect, test } from 'vitest';
import { cipherKey, localKey, masterKey } from '../../../../src/apps/snmp/security/keys.js';
import { PRIV_PROTOCOLS } from '../../../../src/apps/snmp/security/protocols.js';

const ENGINE = Buffer.from('000000000000000000000002', 'hex');

test.each([
  ['md5', '9faf3283884e92834ebc9847d8edd963', '526f5eed9fcce26f8964c2930787d82b'],
  ['sha1', '9fb5cc0381497b3793528939ff788d5d79145211', '6695febc9288e36282235fc7151f128497b38f3f'],
])('%s gives the keys of RFC 3414, A.3', (hash, master, local) => {
  expect(masterKey(hash, 'maplesyrup').toString('hex')).toBe(master);
  expect(localKey(hash, Buffer.from(master, 'hex'), ENGINE).toString('hex')).toBe(local);
});

test.each([
  ['md5', '526f5eed9fcce26f8964c2930787d82b79eff44a90650ee0a3a40abfac5acc12'],
  ['sha1', '6695febc9288e36282235fc7151f128497b38f3f9b8b6d78936ba6e7d19dfd9c'],
])("%s gives the long key of Reeder's draft", (hash, key) => {
  const local = localKey(hash, masterKey(hash, 'maplesyrup'), ENGINE);
  expect(cipherKey(hash, PRIV_PROTOCOLS['aes256-reeder'], local, ENGINE).toString('hex')).toBe(key);
});

test("SHA-1 gives the long key of Blumenthal's draft", () => {
  const local = localKey('sha1', masterKey('sha1', 'maplesyrup'), ENGINE);
  expect(cipherKey('sha1', PRIV_PROTOCOLS.aes256, local, ENGINE).toString('hex')).toBe(
    '6695febc9288e36282235fc7151f128497b38f3f505e07eb9af25568fa1f5dbe',
  );
});
