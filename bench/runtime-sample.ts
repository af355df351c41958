// Takes one measurement in a fresh process, as is done with Erlang, and prints it.
import { rate } from './harness.js';
import { contenders, type Load, type Work } from './runtime-load.js';

const [library, load, countText] = process.argv.slice(2);
const contender = contenders[library as keyof typeof contenders];
const count = Number(countText);

function heapUsed(): number {
  gc?.();
  return process.memoryUsage().heapUsed;
}

const work = (await contender[load === 'memory' ? 'starts' : (load as Load)]?.()) as Work;
if (load === 'memory') {
  const before = heapUsed();
  await work(count);
  console.log((heapUsed() - before) / count);
  // The work holds on to what it started, and so must outlive the measurement.
  await work(0);
} else {
  await work(count / 10);
  console.log(await rate(count, () => work(count)));
}
