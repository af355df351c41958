import { assign, setup } from 'xstate';

/** What the life cycle of a connection has done for it. */
export interface PeerDriver {
  /** Whether the node is called for ever, as a configured one is. */
  readonly pinned: boolean;
  beginAttempt(): void;
  sendHello(): void;
  sendProof(): void;
  forgotten(): void;
}

/** What happens to a connection. */
export type PeerEvent = { type: 'call' | 'challenged' | 'connected' | 'lost' | 'left' | 'forget' };

const RETRY = 100;
/** Proofs that go unanswered before the handshake starts over. */
const PROOFS = 20;
/** Hellos, an hour's worth, after which a node that is not configured is given up. */
const HELLOS = 3600;

/** Milliseconds to the next hello: soon at first, when loss is the likely cause of silence. */
function helloDelay(hellos: number): number {
  if (hellos < 10) return RETRY;
  return hellos < 70 ? 5 * RETRY : 10 * RETRY;
}

/** The life cycle of the connection to one endpoint. No message passes through it. */
export const peerMachine = setup({
  types: {
    context: {} as { driver: PeerDriver; hellos: number; proofs: number },
    input: {} as PeerDriver,
    events: {} as PeerEvent,
  },
  delays: { hello: ({ context }) => helloDelay(context.hellos), proof: RETRY },
  guards: {
    isPinned: ({ context }) => context.driver.pinned,
    isHopeless: ({ context }) => !context.driver.pinned && context.hellos >= HELLOS,
    isUnanswered: ({ context }) => context.proofs >= PROOFS,
  },
  actions: {
    beginAttempt: ({ context }) => context.driver.beginAttempt(),
    sendHello: ({ context }) => context.driver.sendHello(),
    sendProof: ({ context }) => context.driver.sendProof(),
    forgotten: ({ context }) => context.driver.forgotten(),
    countHello: assign({ hellos: ({ context }) => context.hellos + 1, proofs: 0 }),
    countProof: assign({ proofs: ({ context }) => context.proofs + 1 }),
    resetCounts: assign({ hellos: 0, proofs: 0 }),
  },
}).createMachine({
  id: 'peer',
  context: ({ input }) => ({ driver: input, hellos: 0, proofs: 0 }),
  initial: 'idle',
  on: { connected: '.up', forget: '.forgotten' },
  states: {
    idle: { on: { call: 'connecting' } },
    connecting: {
      entry: 'beginAttempt',
      initial: 'greeting',
      states: {
        greeting: {
          entry: ['countHello', 'sendHello'],
          on: {
            challenged: 'proving',
            call: { target: 'greeting', reenter: true, actions: 'resetCounts' },
          },
          after: {
            hello: [
              { guard: 'isHopeless', target: '#peer.forgotten' },
              { target: 'greeting', reenter: true },
            ],
          },
        },
        proving: {
          entry: ['countProof', 'sendProof'],
          after: {
            proof: [
              { guard: 'isUnanswered', target: 'greeting', actions: 'beginAttempt' },
              { target: 'proving', reenter: true },
            ],
          },
        },
      },
    },
    up: {
      entry: 'resetCounts',
      on: {
        lost: 'connecting',
        left: [{ guard: 'isPinned', target: 'connecting' }, { target: 'forgotten' }],
      },
    },
    forgotten: { type: 'final', entry: 'forgotten' },
  },
});
