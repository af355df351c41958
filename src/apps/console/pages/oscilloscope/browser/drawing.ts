import { type Child, h } from '../../../browser/index.js';
import type { Overview, Step } from '../wire.js';

const SIGNS = {
  first: ['∃', 'first to finish'],
  all: ['∀', 'all to finish'],
  choice: ['⇆', 'choice'],
} as const;

/** Makes the button that shows or hides a probe's plot. */
export type Toggle = (name: string, look: string, label?: Child) => HTMLElement;

function step({ kind, name, branches = [], chances }: Step, toggle: Toggle): HTMLElement {
  if (kind === 'outcome' || kind === 'probe') return toggle(name, kind);
  const [sign, meaning] = SIGNS[kind];
  const drawn = branches.map((steps, at) =>
    h('div', { class: 'branch' }, chances && h('small', {}, chances[at]), chain(steps, toggle)),
  );
  const head = toggle(name, 'operator', [h('abbr', { title: meaning }, sign), name]);
  return h('div', { class: 'fork' }, head, h('div', { class: 'branches' }, drawn));
}

function chain(steps: readonly Step[], toggle: Toggle): HTMLElement {
  return h(
    'div',
    { class: 'chain' },
    steps.map((each) => [h('i', { class: 'arrow' }), step(each, toggle)]),
  );
}

/** The outcome diagram: a row for each probe, with its steps from left to right. */
export function drawDiagram(diagram: Overview['diagram'], toggle: Toggle): HTMLElement[] {
  return diagram.map(({ name, steps }) =>
    h('div', { class: 'definition' }, toggle(name, 'probe'), chain(steps, toggle)),
  );
}
