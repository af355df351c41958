// The HTTP server that visitors meet.
import { once } from 'node:events';
import { createServer, type ServerResponse } from 'node:http';
import { genServer, messageOf, type Self } from 'vakt';
import { LINKS } from './links.js';

export interface Traffic {
  requests: number;
}

async function redirect(self: Self, linkName: string, response: ServerResponse): Promise<void> {
  try {
    const target = await self.call(LINKS, { type: 'follow', linkName });
    if (target === undefined) response.writeHead(404).end('There is no such link.\n');
    else response.writeHead(302, { location: new URL(target).href }).end();
  } catch (error) {
    response.writeHead(503).end(`${messageOf(error)}\n`);
  }
}

export const listener = genServer({
  async init({ port, traffic }: { port: number; traffic: Traffic }, self) {
    const server = self.own(createServer());
    server.on('request', ({ url = '/' }, response) => {
      traffic.requests++;
      void redirect(self, url.slice(1), response);
    });
    await once(server.listen(port, '127.0.0.1'), 'listening');
    server.on('error', (error) => self.stop(error));
  },
});
