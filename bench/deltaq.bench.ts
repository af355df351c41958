// The cost of a span, the rate at which samples are taken in, and the two ways to convolve.
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { BasicTracerProvider } from '@opentelemetry/sdk-trace-base';
import { start } from 'vakt';
import { judge, medians, rate, show } from './harness.js';

type Convolve = (a: Float64Array, b: Float64Array) => Float64Array;
const convolution: Record<'convolveDirectly' | 'convolveByFft' | 'convolve', Convolve> =
  await import(new URL('apps/deltaq/algebra/convolution.js', import.meta.resolve('vakt')).href);

const WINDOW = 1000;
const vakt = await start({ deltaq: { window: WINDOW, history: 60 } });
const { deltaq } = vakt;

/** Makes spans for a while, in bursts between which the event loop turns. Gives how many. */
async function spans(time: number, one: () => void): Promise<number> {
  let made = 0;
  for (const end = performance.now() + time; performance.now() < end; await nextTurn()) {
    for (const limit = made + 2000; made < limit; made++) one();
  }
  return made;
}

// The SDK is at its cheapest: it has no processor, so it exports nothing.
const tracer = new BasicTracerProvider().getTracer('bench');
const costs = await medians({
  vakt: async () => 500e6 / (await spans(500, () => deltaq.endSpan(deltaq.startSpan('cost')))),
  sdk: async () => 500e6 / (await spans(500, () => tracer.startSpan('cost').end())),
});
show('one span', 'ns', costs);
judge("the SDK's cost over ours", costs.sdk / costs.vakt, { atLeast: 1 });

function memory(): number {
  globalThis.gc?.();
  globalThis.gc?.();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return (heapUsed + arrayBuffers) / 2 ** 20;
}

async function intake(): Promise<{ rate: number; memory: number }> {
  const made = await spans(5000, () => deltaq.endSpan(deltaq.startSpan('intake')));
  await sleep(200);
  const { dropped } = await deltaq.getProbe('intake');
  return { rate: (made - dropped) / 5, memory: memory() };
}

const [early, , late] = [await intake(), await intake(), await intake()];
show('from span to histogram', 'samples/s', { 'first 5 s': early.rate, 'last 5 s': late.rate });
judge('samples a second', late.rate, { atLeast: 1_000_000 });
judge('growth in memory over 10 s, MB', late.memory - early.memory, { atMost: 2 });
await vakt.stop();

for (let bins = 16; bins <= 16_384; bins *= 4) {
  const pdf = new Float64Array(bins).map(() => Math.random() / bins);
  const times = Math.ceil(2e7 / bins ** 2 / (bins < 100 ? 4 : 1));
  const cost = (way: Convolve) => async (): Promise<number> =>
    1e6 / (await rate(times, () => Array.from({ length: times }, () => way(pdf, pdf).length)));
  const { convolveDirectly, convolveByFft, convolve } = convolution;
  show(
    `convolving ${bins} bins`,
    'µs',
    await medians({
      direct: cost(convolveDirectly),
      fft: cost(convolveByFft),
      chosen: cost(convolve),
    }),
  );
}
