import { createHash } from 'node:crypto';
import type { Endpoint } from '../../runtime/index.js';
import { BerWriter } from './codec/ber.js';
import { type Pdu, writePdu } from './codec/pdu.js';

/**
 * What a request shares with its repeats alone. Its id is not enough: some senders never vary it.
 */
export function requestKey({ address, port }: Endpoint, sender: string, pdu: Pdu): string {
  const writer = new BerWriter();
  writePdu(writer, pdu);
  const digest = createHash('sha256').update(writer.finish()).digest('base64');
  return `${digest} ${address} ${port} ${sender}`;
}
