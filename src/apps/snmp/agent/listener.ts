import {
  type Behaviour,
  type Endpoint,
  genServer,
  isPending,
  type Self,
  type UdpSocket,
} from '../../../runtime/index.js';
import { Dispatcher } from './dispatcher.js';
import type { Engine } from './engine.js';

interface Datagram {
  readonly bytes: Buffer;
  readonly peer: Endpoint;
  /** Which of the sockets it came to, and so which must answer. */
  readonly at: number;
}

async function listen(engine: Engine, self: Self): Promise<UdpSocket[]> {
  const sockets: UdpSocket[] = [];
  for (const [at, { address, port }] of engine.endpoints.entries()) {
    const socket = await self.node.network.bind(
      { address, port: sockets[0]?.port ?? port },
      (bytes, peer) => self.cast(self.pid, { type: 'datagram', bytes, peer, at }),
    );
    sockets.push(self.own(socket));
  }
  return sockets;
}

/** The process that owns the agent's sockets and answers requests. */
export function listener(engine: Engine): Behaviour<void> {
  // It outlives a restart, as the Sets under way do.
  const dispatcher = new Dispatcher(engine);

  function send(socket: UdpSocket, reply: Buffer | undefined, peer: Endpoint): void {
    if (!reply) return;
    engine.traffic.counters.snmpOutPkts++;
    socket.send(reply, peer);
  }

  return genServer({
    async init(_: undefined, self: Self) {
      await engine.identity.save();
      const sockets = await listen(engine, self);
      // A port that the system chose is the port to come back on after a restart.
      engine.endpoints = sockets.map(({ address, port }) => ({ address, port }));
      return sockets;
    },
    casts: {
      datagram(sockets, { bytes, peer, at }: Datagram, self) {
        const socket = sockets[at] as UdpSocket;
        const reply = dispatcher.answer(bytes, peer);
        if (!isPending(reply)) return send(socket, reply, peer);
        reply.then(
          (late) => send(socket, late, peer),
          (error) => self.exit(self.pid, error),
        );
      },
    },
  });
}
