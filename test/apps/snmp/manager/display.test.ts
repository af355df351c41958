import { formatVarbindValue, parseVarbind, shippedMibs } from 'vakt/snmp';
import { expect, test } from 'vitest';
import { formatInteger, formatOctets } from '../../../../src/apps/snmp/manager/display-hint.js';
import { PORTS_MIB } from '../rig.js';

const mibs = shippedMibs([], [PORTS_MIB]);

test.each([
  ['1x:', '0a00ff', '0a:00:ff'],
  ['2d-1d-1d,1d:1d:1d.1d,1a1d:1d', '07c8051a0d1e0f002d0400', '1992-5-26,13:30:15.0,-4:0'],
  ['2d-1d-1d,1d:1d:1d.1d,1a1d:1d', '07c8051a0d1e0f00', '1992-5-26,13:30:15.0'],
  ['1d.1d.1d.1d/2d', '0a00000100a1', '10.0.0.1/161'],
  ['*1x:/1x:', '02aabbccddee', 'aa:bb/cc:dd:ee'],
  ['0a[2x:2x]0a:2d', '20010db800a1', '[2001:0db8]:161'],
  ['1o 255t', '08c3a5', '10 å'],
  ['0a', '41', undefined],
  ['nonsense', '41', undefined],
])('the hint %s shows %s as %s', (hint, hex, text) => {
  expect(formatOctets(hint, Buffer.from(hex, 'hex'))).toBe(text);
});

test.each([
  ['d-2', 1234, '12.34'],
  ['d-2', -5, '-0.05'],
  ['x', 255, 'ff'],
  ['b', 5, '101'],
  ['1x:', 5, undefined],
])('the hint %s shows %d as %s', (hint, value, text) => {
  expect(formatInteger(hint, value)).toBe(text);
});

test.each([
  ['portStatus.1', '=', 'destroy', 'destroy(6)'],
  ['portStatus.1', '=', 'active(1)', 'active(1)'],
  ['portStatus.1', 'i', '99', '99'],
  ['portsHeat.0', '=', '-215', '-21.5'],
  ['portsAddress.0', '=', '02:00:00:00:AA:01', '02:00:00:00:aa:01'],
  ['portsModes.0', '=', 'quiet,fast', 'fast, quiet'],
  ['portOctets.1', '=', '18446744073709551615', '18446744073709551615'],
  ['sysName.0', '=', '12:34', '12:34'],
  ['sysName.0', '=', 'två\n\u001b[31m', 'två\\n\\u001b[31m'],
  ['sysName.0', 'x', 'ff fe', '0xfffe'],
  ['sysORLastChange.0', '=', '9006101', '9006101 (1d 01:01:01.01)'],
  ['sysObjectID.0', '=', 'ports.7', 'ports.7'],
  ['snmpEngineTime.0', '=', '5', '5 seconds'],
  ['2.9.1', 'a', '10.0.0.1', '10.0.0.1'],
  ['2.9.1', 'x', '0001', '0x0001'],
])('%s typed as %s %j is shown as %j', (object, letter, typed, shown) => {
  expect(formatVarbindValue(mibs, parseVarbind(mibs, object, typed, letter))).toBe(shown);
});

test.each([
  ['portStatus.1', '=', 'gone', 'portStatus takes active, notInService'],
  ['portsHeat.0', '=', '21.5', 'is not a whole number'],
  ['2.9.1', 'c', '4294967296', 'from 0 to 4294967295'],
  ['2.9.1', 'x', 'abc', 'is not bytes in hexadecimal'],
  ['2.9.1', 'a', '::1', 'is not an IPv4 address'],
  ['2.9.1', 'constructor', '1', 'is not a type'],
  ['2.9.1', '=', '1', 'The type of 2.9.1 is unknown'],
])('%s typed as %s %j is refused', (object, letter, typed, message) => {
  expect(() => parseVarbind(mibs, object, typed, letter)).toThrow(message);
});

test.each([
  'sysUpTime.0',
  'iso.3.6.1.2.1.1.3.0',
  '.iso.org.dod.internet.2.mib-2.system.sysUpTime.0',
])('%s is shown by the name of its object, and as a time', (name) => {
  const oid = mibs.oidOf(name);
  expect(mibs.nameOf(oid)).toBe('sysUpTime.0');
  expect(formatVarbindValue(mibs, { oid, type: 'TimeTicks', value: 9_006_105 })).toBe(
    '9006105 (1d 01:01:01.05)',
  );
});

test('a name in a path must be a child of what comes before it', () => {
  expect(() => mibs.oidOf('system.ifNumber.0')).toThrow('is not an object identifier');
});
