import type { Row } from '../../mib/row-index.js';
import { type Host, physicalAddress, readFields } from './host.js';
import type { InterfaceNumbers } from './protocols.js';

/** What ifStackTable has in place of an interface, above the highest and below the lowest. */
const NONE = 0;

function stackRow(ifStackHigherLayer: number, ifStackLowerLayer: number): Row {
  return { ifStackHigherLayer, ifStackLowerLayer, ifStackStatus: 'active' };
}

/** The rows of ifStackTable: what each bridge, bond or VLAN runs over. */
export async function readStack(host: Host, numbers: InterfaceNumbers): Promise<Row[]> {
  const rows: Row[] = [];
  for (const [name, index] of numbers) {
    const files = await host.list(`/sys/class/net/${name}`);
    if (files.length === 0) continue;
    const linked = (prefix: string): number[] =>
      files
        .filter((file) => file.startsWith(prefix))
        .flatMap((file) => numbers.get(file.slice(prefix.length)) ?? []);
    const below = linked('lower_');
    if (linked('upper_').length === 0) rows.push(stackRow(NONE, index));
    for (const lower of below.length > 0 ? below : [NONE]) rows.push(stackRow(index, lower));
  }
  return rows;
}

/** The rows of ifRcvAddressTable: each interface's own, broadcast and multicast addresses. */
export async function readReceiving(host: Host, numbers: InterfaceNumbers): Promise<Row[]> {
  const groups = await readFields(host, '/proc/net/dev_mcast', 0);
  const heard = groups.map(([, name = '', , , address = '']) => ({ name, address }));
  for (const name of numbers.keys()) {
    for (const file of ['address', 'broadcast']) {
      heard.push({ name, address: (await host.read(`/sys/class/net/${name}/${file}`)) ?? '' });
    }
  }
  return heard.flatMap(({ name, address }) => {
    const ifIndex = numbers.get(name);
    const ifRcvAddressAddress = physicalAddress(address);
    if (ifIndex === undefined || ifRcvAddressAddress.length === 0) return [];
    return { ifIndex, ifRcvAddressAddress, ifRcvAddressStatus: 'active' };
  });
}
