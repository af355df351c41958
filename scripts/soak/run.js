// Keeps a node of the build busy while things go wrong, and checks that it loses nothing that it
// has acknowledged and leaks nothing. It needs Linux and prlimit. The seed fixes the choices of
// requests and faults, but not their timing.
//   node scripts/soak/run.js [--seed 1] [--minutes 10] [--verbose]
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { audit } from './audit.js';
import { Dice } from './dice.js';
import { FATAL, SURVIVABLE } from './faults.js';
import { flatness } from './flatness.js';
import { underLoad } from './load.js';
import { Model } from './model.js';
import { Subject } from './subject.js';

const { values } = parseArgs({
  options: {
    seed: { type: 'string', default: '1' },
    minutes: { type: 'string', default: '10' },
    verbose: { type: 'boolean', default: false },
  },
});
const [seed, duration] = [Number(values.seed), Number(values.minutes) * 60_000];
if (!Number.isInteger(seed) || !(duration > 0)) {
  console.error('--seed takes a whole number, and --minutes a number above 0.');
  process.exit(2);
}

const dataDir = mkdtempSync(join(tmpdir(), 'vakt-soak-'));
const history = [];
const counts = {};
const run = { dice: new Dice(seed), model: new Model(), subject: undefined, round: 0, note };

function note(text) {
  history.push(`round ${run.round}: ${text}`);
  if (values.verbose) console.error(`${Math.round(performance.now())} ms, ${history.at(-1)}`);
}

async function startNode() {
  run.subject = new Subject(dataDir);
  await run.subject.connect();
}

async function playRound(name) {
  run.round++;
  counts[name] = (counts[name] ?? 0) + 1;
  note(name);
  await underLoad(run, async () => {
    await sleep(200);
    await (SURVIVABLE[name] ?? FATAL[name])(run);
  });
  if (name in FATAL) await startNode();
  await audit(run);
}

/** Plays all of `names` once, and then random ones until a share of the time has passed. */
async function playUntil(share, names, afterEach = async () => {}) {
  for (let played = 0; played < names.length || performance.now() < share * duration; played++) {
    await playRound(names[played] ?? run.dice.pick(names));
    await afterEach();
  }
}

async function soak() {
  await startNode();
  await playUntil(0.4, Object.keys({ ...FATAL, ...SURVIVABLE }));
  // A leak shows only within one life, so the last is a long one.
  const samples = [];
  const sample = async () => samples.push(await run.subject.ask('usage'));
  // Each quarter of the samples needs a few, since one alone may catch work under way.
  await playUntil(1, Array(3).fill(Object.keys(SURVIVABLE)).flat(), sample);
  await playRound('kill -9');
  const figures = flatness(samples);
  for (const { figure, early, late } of figures) console.log(`${figure}: ${early}, then ${late}`);
  const grown = figures.filter(({ isFlat }) => !isFlat).map(({ figure }) => figure);
  if (grown.length > 0) throw new Error(`Not flat: ${grown.join(', ')}.`);
}

try {
  await soak();
  for (const [name, count] of Object.entries(counts)) console.log(`Rounds with ${name}: ${count}`);
  const { acknowledged, unanswered } = run.model;
  console.log(`Seed ${seed} passed: ${acknowledged} changes kept, ${unanswered} not acknowledged.`);
} catch (error) {
  console.error(`The node's last output:\n${run.subject.output}\n${history.slice(-20).join('\n')}`);
  console.error(`Seed ${seed} failed. Its data is in ${dataDir}.\n`, error);
  process.exitCode = 1;
}
await run.subject.kill();
if (!process.exitCode) rmSync(dataDir, { recursive: true });
