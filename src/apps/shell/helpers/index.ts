import { Listing } from '../listing.js';
import type { Helper, Surroundings } from './helper.js';
import { insightHelper } from './insight.js';
import { messagingHelpers } from './messaging.js';
import { operationHelpers } from './operations.js';
import { processHelpers } from './processes.js';
import { topHelper } from './top.js';

/** Every helper, by name. */
export function helpersOf(shell: Surroundings): Record<string, Helper['run']> {
  const helpers: Helper[] = [
    ...operationHelpers(shell),
    topHelper(shell),
    insightHelper(shell),
    ...processHelpers(shell),
    ...messagingHelpers(shell),
    {
      usage: 'help()',
      summary: 'this list',
      run() {
        shell.print(
          `In scope, with promises awaited: self ${Object.keys(shell.clients).join(' ')}`,
        );
        return Listing.with(helpers, {
          cells: ({ usage, summary }) => ({ helper: usage, does: summary }),
          empty: '',
        });
      },
    },
  ];
  return Object.fromEntries(
    helpers.map(({ usage, run }) => [usage.slice(0, usage.indexOf('(')), run]),
  );
}
