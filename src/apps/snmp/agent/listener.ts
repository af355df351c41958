import {
  andThen,
  type Behaviour,
  type Endpoint,
  genServer,
  hasCode,
  isPending,
  type MaybeAsync,
  type Self,
  type UdpSocket,
} from '../../../runtime/index.js';
import { type CommunityMessage, decodeMessage, encodeMessage } from '../codec/message.js';
import { type BulkPdu, type Pdu, type PlainPdu, plainPdu } from '../codec/pdu.js';
import type { Engine } from './engine.js';

/** The most requests that may wait for instrumentation at once. */
const MAX_PENDING = 1024;
/** The most bytes that a community message takes besides its community and its varbinds. */
const OVERHEAD = 36;

function isRequest(pdu: Pdu): pdu is PlainPdu | BulkPdu {
  return (
    pdu.type === 'get' || pdu.type === 'getNext' || pdu.type === 'getBulk' || pdu.type === 'set'
  );
}

function decoded({ counters }: Engine, bytes: Buffer): CommunityMessage | undefined {
  try {
    return decodeMessage(bytes);
  } catch (error) {
    counters[hasCode(error, 'bad_version') ? 'snmpInBadVersions' : 'snmpInASNParseErrs']++;
    return undefined;
  }
}

/** The bytes that answer a datagram, if any do. */
function answer(
  engine: Engine,
  bytes: Buffer,
  peer: Endpoint,
  busy: boolean,
): MaybeAsync<Buffer | undefined> {
  const { counters, settings } = engine;
  counters.snmpInPkts++;
  const message = decoded(engine, bytes);
  if (!message || !isRequest(message.pdu)) return undefined;
  const { version, community, pdu } = message;
  const principal = engine.access.identify(version, community);
  if (!principal) {
    counters.snmpInBadCommunityNames++;
    engine.authenticationFailed();
    return undefined;
  }
  if (busy || (pdu.type === 'set' && bytes.length > settings.maxMessageSize)) {
    const status = busy ? 'genErr' : 'tooBig';
    return encodeMessage({
      version,
      community,
      pdu: plainPdu('response', pdu.requestId, [], status),
    });
  }
  const room = settings.maxMessageSize - OVERHEAD - community.length;
  return andThen(engine.responder.respond(pdu, principal, room), (response) => {
    if (response.status === 'noAccess') counters.snmpInBadCommunityUses++;
    engine.observe({ peer, principal, request: pdu, response });
    const encoded = encodeMessage({ version, community, pdu: response });
    if (encoded.length <= settings.maxMessageSize) return encoded;
    const tooBig = plainPdu(
      'response',
      pdu.requestId,
      version === '1' ? pdu.varbinds : [],
      'tooBig',
    );
    return encodeMessage({ version, community, pdu: tooBig });
  });
}

/** The process that owns the agent's socket and answers requests. */
export function listener(engine: Engine): Behaviour<void> {
  return genServer({
    async init(_: undefined, self: Self) {
      const { address, port } = engine.endpoint as Endpoint;
      const socket: UdpSocket = self.own(
        await self.node.network.bind({ address, port }, (bytes, peer) =>
          self.cast(self.pid, { type: 'datagram', bytes, peer }),
        ),
      );
      // A port that the system chose is the port to come back on after a restart.
      engine.endpoint = { address, port: socket.port };
      return { socket, pending: 0 };
    },
    casts: {
      datagram(state, { bytes, peer }: { bytes: Buffer; peer: Endpoint }) {
        const reply = answer(engine, bytes, peer, state.pending >= MAX_PENDING);
        if (!isPending(reply)) return reply && state.socket.send(reply, peer);
        state.pending++;
        void reply.then((late) => {
          state.pending--;
          if (late) state.socket.send(late, peer);
        });
      },
    },
  });
}
