import type { Node } from '../../../../runtime/index.js';
import type { ConsolePage } from '../../page.js';
import { forestOf } from './forest.js';

/** The supervision trees of this node. */
export function processesPage(node: Node): ConsolePage {
  return {
    id: 'processes',
    title: 'Processes',
    icon: 'M9 3h6v5H9zM3 16h6v5H3zM15 16h6v5h-6zM12 8v4M6 16v-4h12v4',
    routes: { 'GET /api/tree': () => forestOf(node.supervisionTree(), node.processes().length) },
  };
}
