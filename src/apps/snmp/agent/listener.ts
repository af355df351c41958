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
}

/** The datagrams that came to one socket in one turn of the event loop. */
interface Batch {
  readonly socket: UdpSocket;
  readonly datagrams: readonly Datagram[];
}

// Under load, one message for many datagrams keeps the work on them apart from the system calls,
// which makes it much quicker.
async function listen(self: Self, where: Endpoint): Promise<UdpSocket> {
  const { clock, network } = self.node;
  let datagrams: Datagram[] = [];
  const flush = (): void => {
    self.cast(self.pid, { type: 'datagrams', socket, datagrams });
    datagrams = [];
  };
  const socket = await network.bind(where, (bytes, peer) => {
    if (datagrams.push({ bytes, peer }) === 1) clock.defer(flush);
  });
  return self.own(socket);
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
    async init(_, self) {
      await engine.identity.save();
      const bound: Endpoint[] = [];
      for (const { address, port } of engine.endpoints) {
        const socket = await listen(self, { address, port: bound[0]?.port ?? port });
        bound.push({ address, port: socket.port });
      }
      // A port that the system chose is the port to come back on after a restart.
      engine.endpoints = bound;
    },
    casts: {
      datagrams(_, { socket, datagrams }: Batch, self) {
        const replies = datagrams.map(({ bytes, peer }) => dispatcher.answer(bytes, peer));
        for (const [at, { peer }] of datagrams.entries()) {
          const reply = replies[at];
          if (!isPending(reply)) send(socket, reply, peer);
          else {
            reply.then(
              (late) => send(socket, late, peer),
              (error) => self.exit(self.pid, error),
            );
          }
        }
      },
    },
  });
}
