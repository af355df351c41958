import { describe } from '../describe.js';
import { VaktError } from '../errors.js';

function isShutdown(reason: unknown): boolean {
  return reason === 'shutdown' || (reason as { type?: unknown } | null)?.type === 'shutdown';
}

/** Whether an exit reason is `normal`, `shutdown` or `{ type: 'shutdown', ...detail }`. */
export function isCleanExit(reason: unknown): boolean {
  return reason === 'normal' || isShutdown(reason);
}

/** The error for those who wait on a process that ended. An `Error` stands for itself. */
export function exitError(who: string, reason: unknown): Error {
  if (reason instanceof Error) return reason;
  if (reason === 'noproc') return new VaktError(reason, `No process ${who} is running.`);
  if (reason === 'noconnection') {
    return new VaktError(reason, `There is no connection to the node of ${who}.`);
  }
  const code = typeof reason === 'string' ? reason : isShutdown(reason) ? 'shutdown' : 'exit';
  return new VaktError(code, `Process ${who} ended: ${describe(reason)}`, { cause: reason });
}
