import { BlockList, isIP } from 'node:net';
import { describe, VaktError } from '../../runtime/index.js';

function family(address: string): 'ipv4' | 'ipv6' {
  return isIP(address) === 6 ? 'ipv6' : 'ipv4';
}

/** Makes the test of whether a host is in a list of names, addresses and subnets. */
export function allowing(list: readonly string[] | undefined): (host: string) => boolean {
  if (list === undefined) return () => true;
  const subnets = new BlockList();
  const names = new Set<string>();
  for (const item of list) {
    const [, address = item, bits] = /^(.*)\/(\d+)$/.exec(item) ?? [];
    const width = family(address) === 'ipv6' ? 128 : 32;
    const prefix = Number(bits ?? width);
    if (isIP(address) && prefix <= width) subnets.addSubnet(address, prefix, family(address));
    else if (/^[\w.-]+$/.test(item)) names.add(item.toLowerCase());
    else {
      const text = `log.transfer.allow: ${describe(item)} is no host, address or subnet.`;
      throw new VaktError('bad_config', text);
    }
  }
  // A name is never resolved for this test, so DNS cannot widen the list.
  return (host) => (isIP(host) ? subnets.check(host, family(host)) : names.has(host.toLowerCase()));
}
