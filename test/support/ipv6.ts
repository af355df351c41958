import { createSocket } from 'node:dgram';
import { once } from 'node:events';

const socket = createSocket('udp6').bind(0, '::1');

/** Whether this machine has ::1. */
export const HAS_IPV6 = await once(socket, 'listening').then(Boolean, () => false);

socket.close();
