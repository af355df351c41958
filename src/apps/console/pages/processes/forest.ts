import type { TreeNode } from '../../../../runtime/index.js';
import type { Branch, Forest } from './wire.js';

/** The most children of one supervisor that are shown. */
export const MAX_CHILDREN = 50;

function total(trees: readonly TreeNode[], figure: 'restarts' | 'mailboxLength'): number {
  return trees.reduce((sum, tree) => sum + tree[figure] + total(tree.children, figure), 0);
}

function trouble(tree: TreeNode): number {
  if (tree.status === 'restarting') return Number.MAX_SAFE_INTEGER;
  return total([tree], 'restarts') + total([tree], 'mailboxLength');
}

/** All of a few children, or the most troubled of many, in the order of their start. */
function shown(children: readonly TreeNode[]): readonly TreeNode[] {
  if (children.length <= MAX_CHILDREN) return children;
  return children
    .map((child, at) => ({ child, at, trouble: trouble(child) }))
    .sort((a, b) => b.trouble - a.trouble)
    .slice(0, MAX_CHILDREN)
    .sort((a, b) => a.at - b.at)
    .map(({ child }) => child);
}

function branchOf(tree: TreeNode): Branch {
  const { id, name, pid, type, status, restarts, mailboxLength } = tree;
  const children = shown(tree.children).map(branchOf);
  const omitted = tree.children.length - children.length;
  return {
    id,
    name,
    pid: pid?.toString(),
    type,
    status,
    restarts,
    mailboxLength,
    children,
    omitted,
  };
}

/** Supervision trees, cut to a size that can be drawn. The totals count what is cut too. */
export function forestOf(trees: readonly TreeNode[], processes: number): Forest {
  return {
    processes,
    restarts: total(trees, 'restarts'),
    queued: total(trees, 'mailboxLength'),
    trees: trees.map(branchOf),
  };
}
