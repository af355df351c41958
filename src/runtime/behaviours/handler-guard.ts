import { describe } from '../describe.js';
import { hasCode } from '../errors.js';
import { localName } from '../process/address.js';
import type { Behaviour, Self } from '../process/self.js';
import type { EventHandler, EventProtocol, HandlerExit } from './gen-event.js';
import { genServer } from './gen-server.js';

/** How long to wait after a handler's `init` has failed. */
const RETRY = 1000;

/**
 * A worker that keeps a handler in the event manager with the local name `manager`, for as long
 * as it lives. It puts the handler back when that crashes, and when the manager is restarted.
 */
export function handlerGuard<Event, State, Args>(
  manager: string,
  handler: EventHandler<Event, State, Args>,
  args?: Args,
): Behaviour<void> {
  const install = (self: Self): Promise<void> => {
    const owner = self.pid;
    const message = { type: 'add_handler', handler, args, owner, permanent: true } as const;
    return self.call(localName<EventProtocol<Event>>(manager), message, { timeout: Infinity });
  };
  const tryLater = (self: Self, error: unknown): void => {
    self.node.logger.error(`Handler ${handler.id} failed to start: ${describe(error)}`);
    self.sendAfter(RETRY, { type: 'retry', target: self.node.whereis(manager) });
  };
  const reinstall = (self: Self): void => {
    const target = self.node.whereis(manager);
    install(self).catch((error) => {
      // If the manager is gone, its successor's registration brings the handler back.
      if (target && self.node.isAlive(target)) tryLater(self, error);
    });
  };
  return genServer({
    trapExit: true,
    async init(_, self) {
      // Asking at the moment of registration puts the handler ahead of every event.
      self.own(
        self.node.inspect((event) => {
          if (event.type === 'register' && event.name === manager) reinstall(self);
        }),
      );
      await install(self).catch((error) => {
        if (!hasCode(error, 'killed')) throw error;
      });
    },
    info(_, message: HandlerExit | { type: 'retry'; target: unknown }, self) {
      if (message.type === 'retry') {
        if (self.node.whereis(manager) === message.target) reinstall(self);
      } else if (message.type === 'gen_event_EXIT' && message.reason !== 'shutdown') {
        if (message.reason === 'normal' || message.reason === 'swapped') self.stop();
        else tryLater(self, message.reason);
      }
    },
  });
}
