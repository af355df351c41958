import { once } from 'node:events';
import type { RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import {
  type Behaviour,
  bindError,
  type Endpoint,
  genServer,
  messageOf,
} from '../../../runtime/index.js';

const MAX_CONNECTIONS = 512;
/** How long a request may take to arrive, and how long a connection may stand still. */
const REQUEST_TIMEOUT = 15_000;
const IDLE_TIMEOUT = 30_000;

/** The process that owns the TCP socket. A restart takes the port that it had before. */
export function httpListener(
  wanted: Endpoint,
  handler: RequestListener,
  onListening: (endpoint: Endpoint) => void,
): Behaviour<void> {
  let endpoint: Endpoint = { address: wanted.address, port: wanted.port };
  return genServer({
    async init(_, self): Promise<void> {
      const { createServer } = await import('node:http');
      const limits = { requestTimeout: REQUEST_TIMEOUT, connectionsCheckingInterval: 5000 };
      const server = self.own(createServer(limits, handler));
      server.maxConnections = MAX_CONNECTIONS;
      server.timeout = IDLE_TIMEOUT;
      await once(server.listen(endpoint.port, endpoint.address), 'listening').catch((cause) => {
        throw bindError('TCP', endpoint, cause);
      });
      // A connection that cannot be accepted, for want of descriptors, harms no other.
      server.on('error', (error) => self.node.logger.warn(`The console: ${messageOf(error)}`));
      endpoint = { ...endpoint, port: (server.address() as AddressInfo).port };
      onListening(endpoint);
    },
  });
}
