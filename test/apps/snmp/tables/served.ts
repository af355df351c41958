import { openStore } from 'vakt/runtime';
import { createAgent } from 'vakt/snmp';
import { onTestFinished } from 'vitest';
import { emptyVarbind, plainPdu, startsWith, toVarbind } from '../../../../src/apps/snmp/index.js';
import { testNode } from '../../../support/fixtures.js';
import { moduleText, object, ROOT_OID, table, writeMib } from '../mib/mib-text.js';

export const PORTS = [
  object('label', 'DisplayString (SIZE (0..8))', 'read-write', 'root 1', 'DEFVAL { "none" }'),
  object('level', 'Integer32 (1..5 | 9)', 'read-write', 'root 2'),
  object('hits', 'Counter64', 'read-only', 'root 3'),
  table('port', 4, 'INDEX { portId }', [
    ['portId', 'Unsigned32'],
    ['portName', 'DisplayString', 'read-create'],
    ['portMode', 'INTEGER { slow(1), fast(2) }', 'read-create', 'slow'],
    ['portPackets', 'Counter32', 'read-only'],
    ['portStorage', 'StorageType', 'read-create', 'nonVolatile'],
    ['portStatus', 'RowStatus', 'read-create'],
  ]),
  table('extra', 5, 'AUGMENTS { portEntry }', [['extraOn', 'TruthValue', 'read-create', 'true']]),
  table('fixed', 6, 'INDEX { fixedId }', [
    ['fixedId', 'Integer32 (1..9)', 'read-write'],
    ['fixedValue', 'Integer32', 'read-write'],
  ]),
  object('lock', 'TestAndIncr', 'read-write', 'root 7', 'DEFVAL { 5 }'),
].join('');

/** An agent on virtual time that serves one module, and ways to ask it by name. */
export async function served(body = PORTS, { dataDir } = {}) {
  const { node, clock } = testNode();
  const store = await openStore({ dataDir });
  onTestFinished(() => store.close());
  const agent = createAgent(node, store);
  const file = writeMib(moduleText(body));
  agent.loadMib(file);
  const { mibs } = agent;
  const ask = (type, ...oids) =>
    agent.execute(
      plainPdu(
        type,
        1,
        oids.map((oid) => emptyVarbind(mibs.oidOf(oid))),
      ),
    );
  const get = async (name) => {
    const {
      status,
      varbinds: [{ type, value }],
    } = await ask('get', name);
    if (status !== 'noError') return status;
    return Buffer.isBuffer(value) ? value.toString() : (value ?? type);
  };
  /** Gives `noError`, or the status and the place of the varbind at fault. */
  const set = async (values) => {
    const varbinds = Object.entries(values).map(([name, value]) => {
      const oid = mibs.oidOf(name);
      return value.type ? { oid, ...value } : toVarbind(mibs.nodeAt(oid), oid, value);
    });
    const { status, errorIndex } = await agent.execute(plainPdu('set', 1, varbinds));
    return status === 'noError' ? status : `${status} at ${errorIndex}`;
  };
  const walk = async (from = ROOT_OID) => {
    const names = [];
    const prefix = mibs.oidOf(from);
    for (let at = prefix; ; ) {
      const {
        status,
        varbinds: [{ oid, type }],
      } = await ask('getNext', at);
      if (status !== 'noError') throw new Error(status);
      if (type === 'endOfMibView' || !startsWith(oid, prefix)) return names;
      names.push(mibs.nameOf(oid));
      at = oid;
    }
  };
  return { agent, store, clock, file, ask, get, set, walk };
}
