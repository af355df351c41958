import { shippedMibs } from 'vakt/snmp';
import { expect, test } from 'vitest';
import { formatInstance, parseInstance } from '../../../src/apps/cli/manager/instances.js';

const mibs = shippedMibs();

test.each([
  ['snmpTargetAddrTimeout.ab', 'snmpTargetAddrTimeout.97.98', 'snmpTargetAddrTimeout."ab"'],
  ["snmpTargetAddrTimeout.'a.1'", 'snmpTargetAddrTimeout.97.46.49', 'snmpTargetAddrTimeout."a.1"'],
  ['vacmGroupName.3."12"', 'vacmGroupName.3.2.49.50', 'vacmGroupName.3."12"'],
  ['SNMP-VIEW-BASED-ACM-MIB::vacmGroupName.3.a', 'vacmGroupName.3.1.97', 'vacmGroupName.3."a"'],
])('%s is read as %s, and shown as %s', (typed, numbers, shown) => {
  const oid = mibs.oidOf(numbers);
  expect(parseInstance(mibs, typed)).toEqual(oid);
  expect(formatInstance(mibs, oid)).toBe(shown);
  expect(parseInstance(mibs, shown)).toEqual(oid);
});

test.each(['sysName.0', 'ifDescr.2', 'vacmGroupName.3', 'snmpTargetAddrTimeout.27.34'])(
  '%s stays in numbers',
  (text) => {
    expect(parseInstance(mibs, text)).toBe(text);
    expect(formatInstance(mibs, mibs.oidOf(text))).toBe(text);
  },
);

test.each(['sysName.first', 'snmpTargetAddrTimeout.a.b', 'snmpTargetAddrTimeout."a'])(
  '%s is refused',
  (text) => expect(() => parseInstance(mibs, text)).toThrow('is not an index of'),
);
