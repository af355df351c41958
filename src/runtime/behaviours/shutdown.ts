import { type Down, type Exit, isDown, isExit, type Message } from '../process/messages.js';
import type { Pid } from '../process/pid.js';
import type { Self } from '../process/self.js';

/** How long a worker may take to stop, unless its spec says otherwise. */
export const WORKER_SHUTDOWN = 5000;

/**
 * Asks linked processes to shut down, all at once, and kills those that outlast `time`. Gives each
 * one's exit reason. Their EXITs are taken from the mailbox, so none is mistaken for a crash.
 */
export async function shutDown(
  self: Self,
  pids: readonly Pid[],
  time: number | 'brutal_kill',
): Promise<Map<Pid, unknown>> {
  const { clock } = self.node;
  const running = new Map(pids.map((pid) => [self.monitor(pid), pid]));
  const stopping = new Set(pids);
  const reasons = new Map<Pid, unknown>();
  const isOurs = (message: Message): message is Down | Exit =>
    isDown(message)
      ? running.has(message.ref)
      : isExit(message) && stopping.has(message.from as Pid);

  for (const pid of pids) self.exit(pid, time === 'brutal_kill' ? 'kill' : 'shutdown');
  let deadline = time === 'brutal_kill' ? Infinity : clock.monotonic() + time;
  while (running.size > 0) {
    const message = await self.receive(isOurs, { timeout: deadline - clock.monotonic() });
    if (message === undefined) {
      for (const pid of running.values()) self.exit(pid, 'kill');
      deadline = Infinity;
      continue;
    }
    // One that had ended before the monitor gives its true reason in the EXIT, which comes first.
    const pid = (isDown(message) ? message.pid : message.from) as Pid;
    if (!reasons.has(pid)) reasons.set(pid, message.reason);
    if (isDown(message)) running.delete(message.ref);
  }
  return reasons;
}
