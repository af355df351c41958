import type { Kernel } from '../process/kernel.js';
import type { Process } from '../process/process.js';
import type { Applications } from './application.js';
import { ServerProcess } from './server-process.js';
import { WORKER_SHUTDOWN } from './shutdown.js';

function newestFirst(kernel: Kernel): Process[] {
  return [...kernel.processes.values()].reverse();
}

/** Lets each chosen server that has a `terminate` run it. */
async function stopServers(kernel: Kernel, isChosen: (server: Process) => boolean): Promise<void> {
  for (const process of newestFirst(kernel)) {
    const isRunning = process instanceof ServerProcess && process.initialised && process.alive;
    if (!isRunning || !process.callbacks.terminate || !isChosen(process)) continue;
    const timeout = process.kind === 'supervisor' ? Infinity : WORKER_SHUTDOWN;
    await kernel.node.sys.stop(process.pid, 'shutdown', { timeout }).catch(() => {
      process.end('killed');
    });
  }
}

/** A supervisor hears nothing while it waits for a child's `init`, so one that hangs is killed. */
function killSlowStarters(kernel: Kernel): () => void {
  const sweep = (): void => {
    timer = kernel.clock.after(WORKER_SHUTDOWN, sweep);
    for (const process of newestFirst(kernel)) {
      const isStarting = process instanceof ServerProcess && !process.initialised;
      if (isStarting && process.kind !== 'supervisor') process.end('killed');
    }
  };
  let timer = kernel.clock.after(WORKER_SHUTDOWN, sweep);
  return () => timer.cancel();
}

function resourcesClosed(kernel: Kernel): Promise<void> {
  return new Promise((resolve) => {
    const timer = kernel.clock.after(WORKER_SHUTDOWN, () => {
      kernel.logger.warn(`Node ${kernel.name} stopped with resources that are still closing.`);
      resolve();
    });
    void Promise.all(kernel.closing).then(() => {
      timer.cancel();
      resolve();
    });
  });
}

/**
 * Stops a node. Free-standing servers go first, since they are the applications' users. Servers
 * that other processes started go after the applications, and whatever is left then is ended.
 */
export async function stopAll(kernel: Kernel, applications: Applications): Promise<void> {
  const isUnsupervised = ({ parent }: Process): boolean =>
    parent === undefined || kernel.local(parent)?.kind !== 'supervisor';

  const stopSweeping = killSlowStarters(kernel);
  await stopServers(kernel, ({ parent }) => parent === undefined);
  for (const id of applications.names().reverse()) {
    if (applications.names().includes(id)) await applications.stop(id);
  }
  await stopServers(kernel, isUnsupervised);
  stopSweeping();
  kernel.stopped = true;
  kernel.scheduler.watch?.stop();
  for (const process of newestFirst(kernel)) process.end('shutdown');
  await resourcesClosed(kernel);
}
