import { VaktError } from '../../runtime/index.js';
import {
  decodeMessage,
  encodeMessage,
  type Notification,
  notificationOf,
  notificationPdu,
} from '../snmp/index.js';

/** A notification from an alert log. */
export interface LoggedAlert extends Notification {
  readonly id: number;
}

/** A notification as alertData. Varbinds are cut from its end until it fits in `size` bytes. */
export function encodeAlert(notification: Notification, size: number): Buffer {
  for (let { varbinds } = notification; ; varbinds = varbinds.slice(0, -1)) {
    const pdu = notificationPdu('trap', 0, { ...notification, varbinds });
    // Whoever reads the log must not learn the community of another manager.
    const data = encodeMessage({ version: '2c', community: Buffer.alloc(0), pdu });
    if (data.length <= size || varbinds.length === 0) return data;
  }
}

/** The notification in an alertData value, which is an SNMPv1 or SNMPv2c trap message. */
export function decodeAlert(data: Buffer): Notification {
  const { pdu } = decodeMessage(data);
  const notification = pdu.type === 'getBulk' ? undefined : notificationOf(pdu);
  if (notification) return notification;
  throw new VaktError('bad_alert', 'The alertData is an SNMP message, but no notification.');
}
