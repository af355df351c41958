import type { Kernel } from '../process/kernel.js';
import type { Applications } from './application.js';
import { ServerProcess } from './server-process.js';
import { WORKER_SHUTDOWN } from './shutdown.js';

/**
 * Stops a node. Free-standing servers go first, since they are the applications' users, and get
 * to run `terminate`. Whatever is left at the end is killed.
 */
export async function stopAll(kernel: Kernel, applications: Applications): Promise<void> {
  for (const process of [...kernel.processes.values()].reverse()) {
    const isRoot = process instanceof ServerProcess && process.parent === undefined;
    if (!isRoot || !process.initialised || !process.callbacks.terminate) continue;
    const timeout = process.kind === 'supervisor' ? Infinity : WORKER_SHUTDOWN;
    await kernel.node.sys.stop(process.pid, 'shutdown', { timeout }).catch(() => {
      process.end('killed');
    });
  }
  for (const id of applications.names().reverse()) {
    if (applications.names().includes(id)) await applications.stop(id);
  }
  kernel.stopped = true;
  for (const process of [...kernel.processes.values()].reverse()) process.end('shutdown');
  await Promise.all(kernel.closing);
}
