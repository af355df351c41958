import { describe, type Logger } from '../../runtime/index.js';

/** Longer than the slowest call that code may leave behind, unawaited, when its session ends. */
const AFTERMATH = 15_000;

/**
 * Keeps a promise that the operator's code drops from ending the whole node when it rejects. The
 * result lets go of `complain`, and so of its session, at once, and ends the rest a while later.
 */
export function catchRejections(logger: Logger, complain?: (error: unknown) => void): () => void {
  const listener = (error: unknown): void => {
    logger.error(`Unhandled rejection while a shell was attached: ${describe(error)}`);
    complain?.(error);
  };
  const unlisten = (): unknown =>
    process.off('unhandledRejection', listener).setMaxListeners(process.getMaxListeners() - 1);
  process.setMaxListeners(process.getMaxListeners() + 1).on('unhandledRejection', listener);
  return () => {
    complain = undefined;
    setTimeout(unlisten, AFTERMATH).unref();
  };
}
