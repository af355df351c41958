import type { Clock } from '../../runtime/index.js';
import type { Display } from './messages.js';

const CLEAR_SCREEN = '\x1b[H\x1b[2J';

/** What a live screen needs of its session. */
export interface Stage {
  readonly display: Display;
  readonly signal: AbortSignal | undefined;
  print(line: string): void;
  onOutput(text: string): void;
}

/** Waits for `delay` milliseconds, or until the signal aborts. */
export function pause(clock: Clock, delay: number, signal: AbortSignal | undefined): Promise<void> {
  return new Promise((resolve) => {
    const end = (): void => {
      timer.cancel();
      signal?.removeEventListener('abort', end);
      resolve();
    };
    const timer = clock.after(delay, end);
    if (signal?.aborted) end();
    else signal?.addEventListener('abort', end);
  });
}

/** Draws a screen anew each `interval` until the operator gives up; once if it is no terminal. */
export async function showLive(
  stage: Stage,
  clock: Clock,
  draw: () => string | Promise<string>,
  interval: number,
): Promise<void> {
  if (!stage.display.size) return stage.print(await draw());
  const { signal } = stage;
  while (signal && !signal.aborted) {
    const screen = await draw();
    if (!signal.aborted) stage.onOutput(`${CLEAR_SCREEN}${screen}\n`);
    await pause(clock, interval, signal);
  }
}
