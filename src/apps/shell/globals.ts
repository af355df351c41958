import { format } from 'node:util';
import { genEvent, genServer, supervisor, VaktError } from '../../runtime/index.js';
import type { Surroundings } from './helpers/helper.js';

/** Timers that end with the session, and whose errors go to it, not to the whole node. */
function timers(shell: Surroundings, complain: (error: unknown) => void): object {
  const running = new Set<NodeJS.Timeout>();
  const cancel = (timer: NodeJS.Timeout): void => {
    running.delete(timer);
    clearTimeout(timer);
  };
  const starter =
    (repeats: boolean) =>
    (callback: (...args: unknown[]) => unknown, delay?: number, ...args: unknown[]) => {
      const timer: NodeJS.Timeout = setInterval(() => {
        if (!repeats) cancel(timer);
        (async () => callback(...args))().catch(complain);
      }, delay);
      running.add(timer);
      return timer;
    };
  shell.atClose(() => running.forEach(cancel));
  return {
    setTimeout: starter(false),
    setInterval: starter(true),
    clearTimeout: cancel,
    clearInterval: cancel,
  };
}

/** What code in the shell sees besides the clients and the helpers. */
export function globalsOf(shell: Surroundings, complain: (error: unknown) => void): object {
  const log = (...values: unknown[]): void => shell.print(format(...values));
  return {
    ...timers(shell, complain),
    console: { log, info: log, warn: log, error: log },
    ...{ genEvent, genServer, supervisor, VaktError },
    // The node's own classes, so that what the shell makes is data to it.
    ...{ Buffer, Date, Error, Map, Set, Uint8Array, URL, AbortController, AbortSignal, process },
  };
}
