import type { Node, TreeNode } from '../../../runtime/index.js';
import type { Agent } from '../agent/agent.js';
import type { Row } from '../mib/row-index.js';
import { clipText } from '../mib/values.js';

/**
 * How long one listing serves, so that a walk sees one tree and does not build it for each cell.
 */
const LISTING_LIFE = 1000;

function list(processes: readonly TreeNode[], parent: number, rows: Row[]): Row[] {
  for (const { id, name = '', pid, type, status, restarts, mailboxLength, children } of processes) {
    const index = rows.length + 1;
    rows.push({
      vaktProcessIndex: index,
      vaktProcessParent: parent,
      vaktProcessId: clipText(id),
      vaktProcessName: clipText(name),
      vaktProcessPid: clipText(String(pid ?? '')),
      vaktProcessType: type,
      vaktProcessStatus: status,
      vaktProcessRestarts: restarts,
      vaktProcessMailbox: mailboxLength,
    });
    list(children, index, rows);
  }
  return rows;
}

/** Shows a node's supervision trees in VAKT-MIB. */
export function serveProcessTable(agent: Agent, node: Node): void {
  let listing = { rows: [] as Row[], processes: 0, until: -Infinity };
  const current = (): typeof listing => {
    const now = node.clock.monotonic();
    if (now < listing.until) return listing;
    listing = {
      rows: list(node.supervisionTree(), 0, []),
      processes: node.processes().length,
      until: now + LISTING_LIFE,
    };
    return listing;
  };
  agent.loadMib('VAKT-MIB');
  agent.instrumentScalar('vaktProcessCount', { get: () => current().processes });
  agent.instrumentTable('vaktProcessTable', {
    get: (key) => current().rows[(key.vaktProcessIndex as number) - 1],
    next: ([index = 0]) => current().rows[index],
  });
}
