import { type Child, h, type Props, svg } from './dom.js';

/** A colour of the theme, by its meaning. Each is also a CSS variable, as in `var(--good)`. */
export type Tone =
  'accent' | 'good' | 'muted' | 'critical' | 'major' | 'minor' | 'warning' | 'indeterminate';

/** A stroked picture, from a path in a box of 24 by 24. */
export function icon(path: string): SVGElement {
  const props = { class: 'icon', viewBox: '0 0 24 24', 'aria-hidden': 'true' };
  return svg('svg', props, svg('path', { d: path }));
}

/** A button. The classes `primary`, `danger` and `quiet` change its look. */
export function button(label: Child, click: () => unknown, props: Props = {}): HTMLButtonElement {
  return h('button', { type: 'button', ...props, on: { click } }, label);
}

/** A search box, which the key `/` leads to. */
export function search(label: string, change: (text: string) => void): HTMLInputElement {
  const input = h('input', { type: 'search', placeholder: label, 'aria-label': label });
  input.addEventListener('input', () => change(input.value));
  return input;
}

/** A list to choose from, given as labels by value. */
export function select<Value extends string>(
  label: string,
  choices: Record<Value, string>,
  change: (value: Value) => void = () => {},
): HTMLSelectElement {
  const options = Object.entries<string>(choices).map(([value, text]) =>
    h('option', { value }, text),
  );
  const list = h('select', { 'aria-label': label }, options);
  list.addEventListener('change', () => change(list.value as Value));
  return list;
}

/** A word on a tinted ground. */
export function tag(text: Child, tone: Tone = 'muted'): HTMLElement {
  return h('span', { class: 'tag', style: { '--tone': `var(--${tone})` } }, text);
}

/** One figure with its name. Put several in a `div` of the class `stats`. */
export function stat(label: Child, value: Child): HTMLElement {
  return h('div', { class: 'stat' }, h('span', {}, label), h('strong', {}, value));
}

/** A framed section with a heading. */
export function card(title: Child, ...content: Child[]): HTMLElement {
  return h('section', { class: 'card' }, h('h2', {}, title), content);
}

/** Names and values. Those without a value are left out. */
export function facts(entries: Record<string, Child>): HTMLElement {
  const known = Object.entries(entries).filter(([, value]) => value || value === 0);
  const items = known.map(([name, value]) => [h('dt', {}, name), h('dd', {}, value)]);
  return h('dl', { class: 'facts' }, items);
}

/** What stands in for content that there is none of, and what to do about it. */
export function empty(title: string, ...advice: Child[]): HTMLElement {
  return h('div', { class: 'empty' }, h('strong', {}, title), h('p', {}, advice));
}
