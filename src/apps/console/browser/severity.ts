import type { Severity } from '../wire.js';
import { h, svg } from './dom.js';

/** Each severity has a shape of its own, so that none is told by its colour alone. */
const SHAPES: Record<Severity, string> = {
  critical: 'M5 1h6l4 4v6l-4 4H5l-4-4V5zM4 7v2h8V7z',
  major: 'M8 1l7.5 13.5H.5zM7.2 6v4h1.6V6zM7.2 11.2v1.6h1.6v-1.6z',
  minor: 'M8 1l7 7-7 7-7-7z',
  warning: 'M8 2.5a5.5 5.5 0 1 0 0 11 5.5 5.5 0 0 0 0-11z',
  indeterminate: 'M2.5 2.5h11v11h-11zM4.5 4.5v7h7v-7z',
};

/** The severities, gravest first. */
export const SEVERITIES = Object.keys(SHAPES) as readonly Severity[];

/** A severity's shape, in its colour. */
export function severityIcon(severity: Severity): SVGElement {
  const props = { class: 'shape', viewBox: '0 0 16 16', 'aria-hidden': 'true' };
  const style = { fill: `var(--${severity})` };
  return svg('svg', { ...props, style }, svg('path', { d: SHAPES[severity] }));
}

/** A severity's shape and name. */
export function severityBadge(severity: Severity): HTMLElement {
  return h('span', { class: 'severity' }, severityIcon(severity), severity);
}
