/** What an element can hold. A string is always text, never markup. */
export type Child = Node | string | number | false | null | undefined | readonly Child[];

/** Attributes by name, of which false and undefined are left out, with listeners and styles. */
export interface Props {
  readonly on?: {
    [Type in keyof HTMLElementEventMap]?: (event: HTMLElementEventMap[Type]) => unknown;
  };
  readonly style?: Record<string, string>;
  readonly [attribute: string]: unknown;
}

function nodesOf(child: Child): Node[] {
  if (child === false || child === null || child === undefined) return [];
  if (child instanceof Node) return [child];
  return typeof child === 'object' ? child.flatMap(nodesOf) : [new Text(String(child))];
}

function fill<E extends HTMLElement | SVGElement>(element: E, props: Props, children: Child): E {
  const { on = {}, style = {}, ...attributes } = props;
  for (const [type, listener] of Object.entries(on)) {
    element.addEventListener(type, listener as EventListener);
  }
  for (const [name, value] of Object.entries(style)) element.style.setProperty(name, value);
  for (const [name, value] of Object.entries(attributes)) {
    if (value === false || value === undefined) continue;
    element.setAttribute(name, value === true ? '' : String(value));
  }
  element.append(...nodesOf(children));
  return element;
}

/** Makes an HTML element. */
export function h<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  props: Props = {},
  ...children: Child[]
): HTMLElementTagNameMap[Tag] {
  return fill(document.createElement(tag), props, children);
}

/** Makes an SVG element. */
export function svg<Tag extends keyof SVGElementTagNameMap>(
  tag: Tag,
  props: Props = {},
  ...children: Child[]
): SVGElementTagNameMap[Tag] {
  return fill(document.createElementNS('http://www.w3.org/2000/svg', tag), props, children);
}

/**
 * Gives an element new children, but keeps each old one that looks the same, and with it the
 * focus, the selected text and its listeners.
 */
export function patch(parent: Element, ...children: Child[]): void {
  const fresh = nodesOf(children);
  for (const [at, node] of fresh.entries()) {
    const old = parent.childNodes[at];
    if (old === undefined) parent.append(node);
    else if (!old.isEqualNode(node)) old.replaceWith(node);
  }
  while (parent.childNodes.length > fresh.length) parent.lastChild?.remove();
}
