import type { Node } from '../../runtime/index.js';

/** Makes a function that logs one line a second at most, so that no peer can flood the log. */
export function complainer(node: Node, level: 'error' | 'warn'): (text: string) => void {
  let last = -Infinity;
  return (text) => {
    const now = node.clock.monotonic();
    if (now - last < 1000) return;
    last = now;
    node.logger[level](text);
  };
}
