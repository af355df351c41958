// A web server under supervision. The counter and the listener each come back on their own.
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { genServer, localName, messageOf, type Self, supervisor } from 'vakt/runtime';

const counter = genServer({
  init: () => ({ visits: 0 }),
  calls: {
    visit: (state) => ++state.visits,
    crash: () => {
      throw new Error('The counter was asked to crash.');
    },
  },
});

const COUNTER = localName<typeof counter>('counter');

async function answer(
  self: Self,
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  try {
    const type = request.url === '/crash-counter' ? 'crash' : 'visit';
    response.end(`Visit ${await self.call(COUNTER, { type })}\n`);
  } catch (error) {
    response.writeHead(503).end(`${messageOf(error)}\n`);
  }
}

const listener = genServer({
  async init(address: { port: number }, self) {
    // Owning the server frees its port and its connections however this process ends.
    const server = self.own(createServer());
    server.on('request', (request, response) => {
      if (request.url === '/crash-listener') self.exit(self.pid, 'kill');
      else void answer(self, request, response);
    });
    await once(server.listen(address.port, '127.0.0.1'), 'listening');
    server.on('error', (error) => self.stop(error));
    // A restart is given the same args, and so comes back on the port that the system chose.
    address.port = (server.address() as AddressInfo).port;
    console.log(`Listening on http://127.0.0.1:${address.port}`);
  },
});

/** The tree of a web server on a port of this machine. Port 0 takes a free one. */
export function web(port: number): ReturnType<typeof supervisor> {
  return supervisor({
    strategy: 'one_for_one',
    intensity: 10,
    children: [
      { id: 'counter', name: COUNTER, start: counter },
      { id: 'listener', start: listener, args: { port }, backoff: { initial: 50, max: 5000 } },
    ],
  });
}
