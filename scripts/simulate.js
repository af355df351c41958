// Runs the seeded simulation of distribution on the build: node scripts/simulate.js [COUNT [FIRST]]
import { simulate } from '../test/runtime/dist/simulation.js';

const [count = 10_000, first = 1] = process.argv.slice(2).map(Number);
if (!Number.isSafeInteger(count) || !Number.isSafeInteger(first) || count < 1) {
  console.error('Usage: node scripts/simulate.js [COUNT [FIRST_SEED]]');
  process.exit(2);
}

const totals = {};
let failures = 0;
for (let seed = first; seed < first + count; seed++) {
  try {
    for (const [what, times] of Object.entries(await simulate(seed))) {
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
