import { expect, test } from 'vitest';
import { simulate } from './simulation.js';

test.each([1, 101])('a hundred histories from seed %i keep every guarantee', async (first) => {
  const totals = { messages: 0, nodedowns: 0, conflicts: 0, restarts: 0 };
  for (let seed = first; seed < first + 100; seed++) {
    for (const [what, times] of Object.entries(await simulate(seed))) totals[what] += times;
  }
  // The histories must be eventful to prove anything.
  for (const times of Object.values(totals)) expect(times).toBeGreaterThan(50);
});

test('twenty nodes keep every guarantee', async () => {
  const { messages, nodedowns } = await simulate(1, { nodes: 20, actions: 200, worstLoss: 0.05 });
  expect(Math.min(messages, nodedowns)).toBeGreaterThan(50);
});
