import { expect, test } from 'vitest';
import { auditRecord } from '../../../../src/apps/log/snmp/audit-record.js';
import { object } from '../mib/mib-text.js';
import { served } from './served.js';

const PIN = object('pin', 'Integer32', 'write-only', 'root 1');

test('a write-only object can be set, but not read or walked', async () => {
  const { agent, get, set, walk } = await served(PIN);
  expect(await set({ 'pin.0': 4711 })).toBe('noError');
  expect(agent.scalar('pin').get()).toBe(4711);
  expect(await get('pin.0')).toBe('noSuchObject');
  expect(await walk()).toEqual([]);
});

test('the audit trail hides what is written to it', async () => {
  const { agent } = await served(PIN);
  const varbinds = [{ oid: agent.instanceOid('pin'), type: 'Integer', value: 4711 }];
  const exchange = {
    peer: { address: '127.0.0.1' },
    principal: {},
    request: { type: 'set', varbinds },
  };
  expect(JSON.stringify(auditRecord(agent.mibs, exchange))).toContain('"pin.0":"[hidden]"');
});
