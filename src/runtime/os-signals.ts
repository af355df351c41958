const SIGNALS = ['SIGINT', 'SIGTERM'] as const;

/** Calls `stop` on SIGINT or SIGTERM until `stopped` settles. A second signal ends the program. */
export async function stopOnSignal<T>(stop: () => unknown, stopped: Promise<T>): Promise<T> {
  // A system with no socket and no timer would otherwise let the program end at once.
  const keepAlive = setInterval(() => {}, 2 ** 30);
  let firstAt: number | undefined;
  const onSignal = (): void => {
    // npm passes on the Ctrl-C that the terminal has already sent, so a quick second one is the
    // same.
    if (firstAt !== undefined && performance.now() - firstAt > 1000) process.exit(1);
    firstAt ??= performance.now();
    void stop();
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    return await stopped;
  } finally {
    clearInterval(keepAlive);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  }
}

/**
 * The last line of a program: runs a node, or a whole system, until SIGINT or SIGTERM has stopped
 * it. If anything else brings it down this rejects with the cause, so the exit status is not 0.
 */
export async function runUntilStopped(system: {
  stop(): Promise<void>;
  readonly stopped: Promise<unknown>;
}): Promise<void> {
  const reason = await stopOnSignal(() => system.stop(), system.stopped);
  if (reason !== 'shutdown') throw reason;
}
