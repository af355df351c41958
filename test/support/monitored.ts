import { createReceiver } from 'vakt/snmp';
import { fromWire, plainPdu, toVarbind } from '../../src/apps/snmp/index.js';
import { startVirtualSystem } from './fixtures.js';

export const ADMIN = { name: 'private', securityName: 'admin', access: 'write' };
export const MANAGER = { name: 'manager', address: '127.0.0.1', port: 162, community: 'private' };

/** The instance part for an owner and an IMPLIED name. */
export function indexOf(owner, name) {
  return [owner.length, ...Buffer.from(owner), ...Buffer.from(name)].join('.');
}

/** Cells as the values of a Set, all in the row with this index. */
export function at(index, cells) {
  return Object.fromEntries(
    Object.entries(cells).map(([name, value]) => [`${name}.${index}`, value]),
  );
}

/** Collects what arrives at a port, each as `{ trap, type, 'object.index': value }`. */
export async function listen({ node, snmp: { mibs } }, port, communities = ['private']) {
  const heard = [];
  await createReceiver(node, { port, communities }, ({ notification, type }) => {
    const values = notification.varbinds.map((varbind) => [
      mibs.nameOf(varbind.oid).replace(/^(mte\w+)\.0$/, '$1'),
      varbind.type === 'ObjectIdentifier'
        ? mibs.nameOf(varbind.value)
        : fromWire(mibs.nodeAt(varbind.oid).syntax, varbind),
    ]);
    heard.push({ trap: mibs.nameOf(notification.oid), type, ...Object.fromEntries(values) });
  });
  return heard;
}

/** Requests by name, with the rights of a security name. A refusal gives its status. */
export function requestsAs({ snmp }, name) {
  const { mibs } = snmp;
  const principal =
    typeof name === 'string' ? { model: 'v2c', name, level: 'noAuthNoPriv', context: '' } : name;
  const ask = async (type, varbinds) => snmp.execute(plainPdu(type, 1, varbinds), principal);
  const empty = (oid) => [{ oid, type: 'Null', value: null }];
  return {
    async set(values) {
      const varbinds = Object.entries(values).map(([instance, value]) => {
        const oid = mibs.oidOf(instance);
        const node = mibs.nodeAt(oid);
        return toVarbind(
          node,
          oid,
          node.syntax.base === 'ObjectIdentifier' ? mibs.oidOf(value) : value,
        );
      });
      return (await ask('set', varbinds)).status;
    },
    async get(instance) {
      const [varbind] = (await ask('get', empty(mibs.oidOf(instance)))).varbinds;
      return varbind.value === null
        ? varbind.type
        : fromWire(mibs.nodeAt(varbind.oid).syntax, varbind);
    },
    /** The last sub-identifier of each instance of a column. */
    async indexes(column) {
      const found = [];
      for (let oid = mibs.oidOf(column); ; found.push(oid.at(-1))) {
        const [next] = (await ask('getNext', empty(oid))).varbinds;
        if (next.type === 'endOfMibView' || mibs.nodeAt(next.oid)?.name !== column) return found;
        oid = next.oid;
      }
    },
  };
}

/** A system on virtual time with an ifTable to write to, and a manager that hears it. */
export async function monitored({ snmp, ...config } = {}) {
  const system = await startVirtualSystem({
    ...config,
    snmp: { port: 161, mibs: ['IF-MIB'], communities: [ADMIN], targets: [MANAGER], ...snmp },
  });
  await system.clock.advance(10);
  const heard = await listen(system, snmp?.targets?.[0]?.port ?? MANAGER.port);
  const table = system.snmp.table('ifTable');
  return {
    ...system,
    ...requestsAs(system, 'admin'),
    heard,
    put: (ifIndex, cells) => table.insert({ ...table.get({ ifIndex }), ifIndex, ...cells }),
    drop: (ifIndex) => table.delete({ ifIndex }),
    /** Lets time pass, and gives what the manager has heard since the last call. */
    async during(duration) {
      await system.clock.advance(duration);
      return heard.splice(0);
    },
  };
}

/** Another agent on the same clock and network, and the target that reaches it. */
export async function device({ clock, network }, port, options = {}) {
  const snmp = { port, targets: [], mibs: ['IF-MIB'], communities: [ADMIN] };
  const system = await startVirtualSystem({
    name: `device${port}`,
    clock,
    network,
    snmp,
    ...options,
  });
  const table = system.snmp.table('ifTable');
  return { ...system, put: (ifIndex, cells) => table.insert({ ifIndex, ...cells }) };
}

/** The target for a `device`. */
export function deviceTarget(name, port, more = {}) {
  return { name, address: '127.0.0.1', port, community: 'private', tags: ['devices'], ...more };
}
