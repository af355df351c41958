import type { Address } from '../process/address.js';
import { isDown } from '../process/messages.js';
import type { Node } from '../process/node.js';
import type { Self } from '../process/self.js';
import { WORKER_SHUTDOWN } from './shutdown.js';

/** Whether a process of this node has outlived its parent, or one further up. */
export function isOrphan(node: Node, process: Address): boolean {
  const parent = node.processInfo(process)?.parent;
  if (parent?.node !== node.name) return false;
  return !node.isAlive(parent) || isOrphan(node, parent);
}

/** Gives a process the time that a worker has to stop in. */
export async function awaitEnd(self: Self, process: Address): Promise<void> {
  const ref = self.monitor(process);
  await self.receive((message) => isDown(message) && message.ref === ref, {
    timeout: WORKER_SHUTDOWN,
  });
  self.demonitor(ref, { flush: true });
}
