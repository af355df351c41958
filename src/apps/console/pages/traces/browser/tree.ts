import { button, formatCount, h } from '../../../browser/index.js';
import type { EmitterRow } from '../wire.js';

/** Categories with more parts than this keep the rest in one. */
const MAX_DEPTH = 8;

/** A part of the tree: a category with all under it, one emitter, or with neither, everything. */
export interface Scope {
  readonly category?: string;
  readonly name?: string;
}

interface Branch {
  readonly label: string;
  readonly scope: Scope;
  readonly children: Map<string, Branch>;
  total: number;
  errors: number;
}

/** What the tree shows, and what a press does. */
export interface TreeState {
  readonly chosen: Scope;
  readonly folded: ReadonlySet<string>;
  choose(scope: Scope): void;
  fold(category: string): void;
}

function branchOf(label: string, scope: Scope): Branch {
  return { label, scope, children: new Map(), total: 0, errors: 0 };
}

function childOf(parent: Branch, label: string, scope: Scope): Branch {
  const key = JSON.stringify(scope);
  const child = parent.children.get(key) ?? branchOf(label, scope);
  parent.children.set(key, child);
  return child;
}

function grow(emitters: readonly EmitterRow[]): Branch {
  const root = branchOf('All emitters', {});
  for (const { category, name, counts } of emitters) {
    const all = category.split('.');
    const parts = [...all.splice(0, MAX_DEPTH), ...(all.length > 0 ? [all.join('.')] : [])];
    const path = [root];
    let parent = root;
    for (const [at, part] of parts.entries()) {
      parent = childOf(parent, part, { category: parts.slice(0, at + 1).join('.') });
      path.push(parent);
    }
    path.push(childOf(parent, name, { category, name }));
    for (const branch of path) {
      branch.total += Object.values(counts).reduce((sum, count) => sum + count);
      branch.errors += counts.fatal + counts.error;
    }
  }
  return root;
}

function rows(branch: Branch, depth: number, state: TreeState): HTMLElement[] {
  const { label, scope, children, total, errors } = branch;
  const { category, name } = scope;
  const canFold = category !== undefined && name === undefined;
  const isFolded = canFold && state.folded.has(category);
  const isChosen = category === state.chosen.category && name === state.chosen.name;
  const content = [
    h('span', { class: name === undefined ? 'label group' : 'label' }, label || '(none)'),
    errors > 0 && h('span', { class: 'fault', title: 'Errors' }, formatCount(errors)),
    h('span', { class: 'muted' }, formatCount(total)),
  ];
  const foldProps = {
    class: 'fold',
    'aria-label': `Fold ${category}`,
    'aria-expanded': `${!isFolded}`,
  };
  const title = [category, name].filter(Boolean).join('/');
  const row = h(
    'div',
    { class: 'branch', style: { '--depth': String(Math.max(depth - 1, 0)) } },
    canFold ? button(isFolded ? '▸' : '▾', () => state.fold(category), foldProps) : h('span'),
    button(content, () => state.choose(scope), { title, 'aria-pressed': String(isChosen) }),
  );
  const below = isFolded ? [] : [...children.values()];
  return [row, ...below.flatMap((child) => rows(child, depth + 1, state))];
}

/** The emitters under their dotted categories, each with its errors and its traces in all. */
export function emitterTree(emitters: readonly EmitterRow[], state: TreeState): HTMLElement[] {
  return rows(grow(emitters), 0, state);
}

/** Whether an emitter is in a part of the tree. */
export function isIn({ category, name }: Scope, emitter: EmitterRow): boolean {
  const isUnder = category === undefined || `${emitter.category}.`.startsWith(`${category}.`);
  return isUnder && (name === undefined || name === emitter.name);
}
