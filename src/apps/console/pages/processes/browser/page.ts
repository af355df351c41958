import {
  type Child,
  empty,
  formatCount,
  h,
  patch,
  search,
  stat,
  tag,
  type View,
} from '../../../browser/index.js';
import type { Branch, Forest } from '../wire.js';

/** A mailbox this long is shown as a backlog. */
const BACKLOG = 100;

function tagsOf({ status, restarts, mailboxLength }: Branch): Child {
  const restarted = `${formatCount(restarts)} ${restarts === 1 ? 'restart' : 'restarts'}`;
  const queued = `${formatCount(mailboxLength)} queued`;
  return [
    status !== 'running' && tag(status, status === 'restarting' ? 'critical' : 'muted'),
    restarts > 0 && tag(restarted, 'major'),
    mailboxLength > 0 && tag(queued, mailboxLength >= BACKLOG ? 'critical' : 'accent'),
  ];
}

function matches(branch: Branch, text: string): boolean {
  return [branch.id, branch.name, branch.pid].some((word) => word?.toLowerCase().includes(text));
}

function holds(branch: Branch, text: string): boolean {
  return matches(branch, text) || branch.children.some((child) => holds(child, text));
}

function draw(branch: Branch, text: string): HTMLElement {
  const { id, name, pid, type, status, mailboxLength, omitted } = branch;
  const title = `${type} ${id} ${pid ?? ''}: ${status}, ${mailboxLength} in the mailbox`;
  const label = h('span', { class: 'label' }, name ?? id);
  const box = h('div', { class: `process ${type} ${status}`, title }, label, tagsOf(branch));
  const inner = matches(branch, text) ? '' : text;
  const children = branch.children.filter((child) => holds(child, inner));
  const more = h('div', { class: 'process muted' }, `${formatCount(omitted)} more`);
  const items = [...children.map((child) => draw(child, inner)), omitted > 0 && h('li', {}, more)];
  return h('li', {}, box, children.length > 0 && h('ul', {}, items));
}

/** Draws each supervision tree from left to right. */
export default function processes(view: View): void {
  const totals = h('div', { class: 'stats' });
  const picture = h('div', { class: 'forest' });
  let forest: Forest | undefined;
  const filter = search('Filter processes', () => render());
  const render = (): void => {
    if (forest === undefined) return;
    const text = filter.value.trim().toLowerCase();
    // The newest first: the program's own trees start after Vakt's.
    const trees = forest.trees.filter((tree) => holds(tree, text)).reverse();
    patch(
      totals,
      stat('Processes', formatCount(forest.processes)),
      stat('Supervision trees', formatCount(forest.trees.length)),
      stat('Restarts', formatCount(forest.restarts)),
      stat('Queued messages', formatCount(forest.queued)),
    );
    patch(
      picture,
      trees.map((tree) => h('section', { class: 'card' }, h('ul', {}, draw(tree, text)))),
      trees.length === 0 && empty('No process matches', 'Try a part of a name, or a pid.'),
    );
  };
  const key = (type: string): Child => h('span', { class: `process ${type} running` }, type);
  view.toolbar.append(h('div', { class: 'toolbar key' }, key('supervisor'), key('worker')), filter);
  view.root.append(totals, picture);
  view.live<Forest>('/api/tree', (latest) => {
    forest = latest;
    render();
  });
}
