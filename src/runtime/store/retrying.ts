import { nanoid } from 'nanoid';
import { hasCode, messageOf, VaktError } from '../errors.js';
import type { Address } from '../process/address.js';
import { CALL_TIMEOUT, type CallOptions } from '../process/call.js';
import type { Tagged } from '../process/messages.js';
import type { Node } from '../process/node.js';
import type { Messenger } from '../process/self.js';
import { REQUEST_MEMORY } from './once.js';

/** The errors of a server that has gone, or is going, and whose name another may soon have. */
const PASSING = ['noproc', 'noconnection', 'shutdown', 'killed', 'aborted'];
/** The pause between tries. */
const PAUSE = 50;

async function callUntilAnswered(
  node: Node,
  life: { over: boolean },
  to: Address,
  message: Tagged,
  options: CallOptions = {},
): Promise<unknown> {
  const { clock } = node;
  const { timeout = CALL_TIMEOUT, signal } = options;
  const request = { ...message, requestId: [clock.now(), nanoid(12)] };
  const start = clock.monotonic();
  const waited = (): number => clock.monotonic() - start;
  for (let left = timeout; ; left = timeout - waited()) {
    try {
      return await node.call(to, request, { timeout: left, signal });
    } catch (cause) {
      if (!hasCode(cause, ...PASSING) || life.over) throw cause;
      // A request must not be repeated after the server has forgotten its first outcome.
      if (waited() + PAUSE >= Math.min(timeout, REQUEST_MEMORY / 2)) {
        const text = `${message.type} found no working server in ${Math.round(waited())} ms. ${messageOf(cause)}`;
        throw new VaktError((cause as VaktError).code, text, { cause });
      }
    }
    await new Promise<void>((resume) => clock.after(PAUSE, resume));
  }
}

/**
 * A messenger whose calls to a global name follow it to its next owner, within their timeout. Each
 * carries a `requestId`, with which `transactionOnce` keeps a repeat from being applied twice.
 */
export function retrying(node: Node): Messenger {
  const life = { over: false };
  void node.stopped.then(() => Object.assign(life, { over: true }));
  const call = (to: Address, message: Tagged, options?: CallOptions): Promise<unknown> =>
    typeof to === 'object' && 'global' in to
      ? callUntilAnswered(node, life, to, message, options)
      : node.call(to, { ...message }, options);
  return {
    node,
    call: call as Messenger['call'],
    send: node.send.bind(node),
    cast: node.cast.bind(node),
    castWhenReady: node.castWhenReady.bind(node),
    exit: node.exit.bind(node),
    spawn: node.spawn.bind(node),
    start: node.start.bind(node),
  };
}
