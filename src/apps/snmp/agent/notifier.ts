import { isIPv4, isIPv6 } from 'node:net';
import {
  type Behaviour,
  genServer,
  localName,
  type Self,
  type UdpSocket,
} from '../../../runtime/index.js';
import { encodeMessage } from '../codec/message.js';
import { type Notification, notificationPdu, trapV1Pdu } from '../codec/notification.js';
import type { Engine } from './engine.js';
import type { Target } from './targets.js';

/** The messages that the notifier takes. */
interface NotifierProtocol {
  calls: Record<never, never>;
  casts: { send: { notification: Notification; target: Target } };
}

/** The notifier's name. */
export const NOTIFIER = localName<NotifierProtocol>('snmp_notifier');

/** The local address from which to reach `address`. Loopback traffic opens no other interface. */
export function sourceAddress(address: string): string {
  if (isIPv6(address)) return address === '::1' ? address : '::';
  return address.startsWith('127.') ? '127.0.0.1' : '0.0.0.0';
}

interface NotifierState {
  readonly sockets: Map<string, UdpSocket>;
  requestId: number;
}

/** The process that sends notifications. */
export function notifier(engine: Engine): Behaviour<void, NotifierProtocol> {
  return genServer({
    async init(_: undefined, self: Self): Promise<NotifierState> {
      const sockets = new Map<string, UdpSocket>();
      for (const address of new Set(
        engine.targets.map((target) => sourceAddress(target.address)),
      )) {
        sockets.set(
          address,
          self.own(await self.node.network.bind({ address, port: 0 }, () => {})),
        );
      }
      return { sockets, requestId: 0 };
    },
    casts: {
      send(state, { notification, target }: NotifierProtocol['casts']['send']) {
        const { address } = engine.settings;
        const { version } = target;
        state.requestId = (state.requestId + 1) % 2 ** 31;
        const pdu =
          version === '1'
            ? trapV1Pdu(notification, isIPv4(address) ? address : '0.0.0.0')
            : notificationPdu('trap', state.requestId, notification);
        if (!pdu) return;
        const bytes = encodeMessage({ version, community: Buffer.from(target.community), pdu });
        const peer = { address: target.address, port: target.port };
        state.sockets.get(sourceAddress(target.address))?.send(bytes, peer);
        engine.observe({ peer, principal: target.principal, request: pdu, response: undefined });
      },
    },
  });
}
