// Runs the seeded simulation of distribution on the build.
//   node scripts/simulate.js [--seeds 10000] [--first 1] [--nodes N]
import { parseArgs } from 'node:util';
import { simulate } from '../test/runtime/dist/simulation.js';

const { values } = parseArgs({
  options: {
    seeds: { type: 'string', default: '10000' },
    first: { type: 'string', default: '1' },
    nodes: { type: 'string' },
  },
});
if (!Object.values(values).every((text) => /^[1-9]\d*$/.test(text))) {
  console.error('--seeds, --first and --nodes take whole numbers above 0.');
  process.exit(2);
}
const [count, first, nodes] = [values.seeds, values.first, values.nodes].map(Number);
// Heartbeats grow with the square of the nodes, so a mesh of a chosen size has fewer of them.
const mesh = { nodes, actions: 3 * nodes, duration: 1500, timeout: 6000, worstLoss: 0.02 };
const options = nodes ? mesh : {};

const totals = {};
let failures = 0;
for (let seed = first; seed < first + count; seed++) {
  try {
    for (const [what, times] of Object.entries(await simulate(seed, options))) {
      totals[what] = (totals[what] ?? 0) + times;
    }
  } catch (error) {
    failures++;
    console.error(error.message);
  }
  if (seed % 1000 === 0) console.error(`Past seed ${seed}.`);
}
const summary = Object.entries(totals).map(([what, times]) => `${times} ${what}`);
console.log(`${count} seeds, ${failures} failed: ${summary.join(', ')}.`);
process.exitCode = failures === 0 ? 0 : 1;
