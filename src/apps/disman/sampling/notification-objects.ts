import { type Agent, compareOids, type MibNode, type Oid } from '../../snmp/index.js';

/** The objects of the NOTIFICATION-TYPE with this OID; none if no loaded module has it. */
export function objectsOf({ mibs }: Agent, oid: Oid): readonly MibNode[] {
  const node = mibs.nodeAt(oid);
  return (node && compareOids(node.oid, oid) === 0 && node.objects) || [];
}

/** The instance of an object to put in a notification: a column takes the given index. */
export function instanceFor({ kind, oid }: MibNode, index: Oid): Oid {
  return oid.concat(kind === 'column' ? index : 0);
}
