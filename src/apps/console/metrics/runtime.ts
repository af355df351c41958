import { performance } from 'node:perf_hooks';
import type { Node, TreeNode } from '../../../runtime/index.js';
import { counter, type Family, gauge, type Sample } from './family.js';

function restartsUnder({ children }: TreeNode): number {
  return children.reduce((sum, child) => sum + child.restarts + restartsUnder(child), 0);
}

/** The figures of a node's processes. */
export function nodeFamilies(node: Node): Family[] {
  const mailboxes = node.processes().map((pid) => node.processInfo(pid)?.mailboxLength ?? 0);
  const queued = mailboxes.reduce((sum, length) => sum + length, 0);
  const longest = mailboxes.reduce((most, length) => Math.max(most, length), 0);
  const restarts = node
    .supervisionTree()
    .map((root): Sample => [{ tree: root.name ?? 'unnamed' }, restartsUnder(root)]);
  return [
    gauge('vakt_node_info', 'The name of the node.', [[{ node: node.name }, 1]]),
    gauge('vakt_processes', 'Processes on the node.', mailboxes.length),
    gauge('vakt_mailbox_messages', 'Messages that wait in all mailboxes.', queued),
    gauge('vakt_mailbox_longest_messages', 'Messages that wait in the longest mailbox.', longest),
    gauge('vakt_child_restarts', 'Restarts of the children now in a supervision tree.', restarts),
  ];
}

/**
 * The figures of Node.js, under their usual names. prom-client's own set keeps observers running
 * for good, and has names that promtool refuses.
 */
export function processFamilies(): Family[] {
  const { rss, heapUsed, heapTotal } = process.memoryUsage();
  const { user, system } = process.cpuUsage();
  const { active } = performance.eventLoopUtilization();
  const started = Math.round(performance.timeOrigin / 1000);
  return [
    counter('process_cpu_seconds_total', 'CPU time used.', (user + system) / 1e6),
    gauge('process_resident_memory_bytes', 'Memory in use.', rss),
    gauge('process_start_time_seconds', 'When the program started, since 1970.', started),
    gauge('nodejs_heap_size_used_bytes', 'Heap in use.', heapUsed),
    gauge('nodejs_heap_size_total_bytes', 'Heap reserved.', heapTotal),
    counter(
      'nodejs_eventloop_active_seconds_total',
      'Time the event loop was busy.',
      active / 1000,
    ),
  ];
}
