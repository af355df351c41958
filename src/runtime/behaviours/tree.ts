import type { Kernel } from '../process/kernel.js';
import type { Process } from '../process/process.js';
import { ServerProcess } from './server-process.js';
import { Supervision } from './supervision.js';
import { type ChildInfo, childInfo } from './supervisor.js';

/** A supervisor or a worker in a supervision tree. A root's `id` is its name or its pid. */
export interface TreeNode extends ChildInfo {
  readonly name: string | undefined;
  readonly mailboxLength: number;
  readonly children: TreeNode[];
}

function supervisionOf(process: Process | undefined): Supervision | undefined {
  const state = process instanceof ServerProcess ? process.state : undefined;
  return state instanceof Supervision ? state : undefined;
}

function subtree(kernel: Kernel, info: ChildInfo): TreeNode {
  const process = info.pid && kernel.local(info.pid);
  const children = supervisionOf(process)?.children ?? [];
  return {
    ...info,
    name: process?.subject.name,
    mailboxLength: process?.mailbox.size ?? 0,
    children: Array.from(children, (child) => subtree(kernel, childInfo(child))),
  };
}

/** Reads the trees from the supervisors' states, so that a stuck one hides nothing. */
export function supervisionTree(kernel: Kernel): TreeNode[] {
  const roots: TreeNode[] = [];
  for (const process of kernel.processes.values()) {
    if (!supervisionOf(process)) continue;
    if (process.parent && supervisionOf(kernel.local(process.parent))) continue;
    const { label: id, pid } = process;
    roots.push(subtree(kernel, { id, pid, status: 'running', type: 'supervisor', restarts: 0 }));
  }
  return roots;
}
