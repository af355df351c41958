import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import pino from 'pino';
import { start } from 'vakt';
import { benchFile, judge, medians, rate, show, withTempDir } from './harness.js';

const COUNT = 100_000;
const OFF_COUNT = 50_000_000;
const ROOMY = { maxSize: 1_000_000_000 };
const WHO = { name: 'Instance tracker', category: 'Core.Tracker.Instances' };
const REPORT_PEAK = `data:text/javascript,
  process.on('exit', () => console.error(process.resourceUsage().maxRSS));`;

interface Emitter {
  info(message: string): void;
}

/** Emits `count` messages, and lets the event loop turn after each `burst` of them. */
async function emit(emitter: Emitter, count: number, burst: number): Promise<void> {
  for (let done = 0; done < count; done++) {
    emitter.info(`Creating instance ${done}, whose troubleshooting mode is enabled`);
    if (done % burst === burst - 1) await setImmediate();
  }
}

async function fill(dataDir: string, count: number, burst: number): Promise<number> {
  const { traces, log, stop } = await start({ dataDir, traces: ROOMY });
  const emitter = traces.emitter(WHO);
  const speed = await rate(count, () => emit(emitter, count, burst).then(() => traces.flush()));
  const { records } = await log.get('traces').info();
  await stop();
  if (records !== count) throw new Error(`${records} of ${count} traces were written.`);
  return speed;
}

/** pino slows down with a larger buffer than these, since it measures it again for each line. */
function pinoRate(burst: number, options: { sync: boolean; minLength: number }): Promise<number> {
  return withTempDir(async (dir) => {
    const file = pino.destination({ dest: join(dir, 'log'), ...options });
    await once(file, 'ready');
    const logger = pino(file).child(WHO);
    return rate(COUNT, async () => {
      await emit(logger, COUNT, burst);
      const finished = once(file, 'finish');
      file.end();
      await finished;
    });
  });
}

for (const burst of [1000, 10]) {
  const { vakt, ...peers } = await medians({
    vakt: () => withTempDir((dir) => fill(dir, COUNT, burst)),
    'pino 1 kB': () => pinoRate(burst, { sync: true, minLength: 1024 }),
    'pino 4 kB': () => pinoRate(burst, { sync: true, minLength: 4096 }),
    'pino async': () => pinoRate(burst, { sync: false, minLength: 4096 }),
  });
  show(`Emitting to a file, ${burst} a turn`, 'traces/s', { vakt, ...peers });
  judge('against the best pino', vakt / Math.max(...Object.values(peers)), { atLeast: 1 });
}

const quiet = await start({ traces: { level: 'info' } });
const muted = quiet.traces.emitter(WHO);
const offRate = await rate(OFF_COUNT, () => {
  for (let done = 0; done < OFF_COUNT; done++) muted.debug('Step %d', done);
});
await quiet.stop();
show('A trace whose level is off', 'ns', { vakt: 1e9 / offRate });

/** The peak resident megabytes of `vakt traces` while it prints every one of `count` lines. */
function peakOfBrowsing(count: number): Promise<number> {
  return withTempDir(async (dir) => {
    await fill(dir, count, 1000);
    // The aggregator would give a million lines several files.
    const whole = join(dir, 'whole.traces');
    const folder = join(dir, 'traces');
    for (const name of readdirSync(folder).sort()) {
      appendFileSync(whole, readFileSync(join(folder, name)));
    }
    const command = ['--import', REPORT_PEAK, benchFile('../dist/apps/cli/main.js'), 'traces'];
    const { status, stderr } = spawnSync(process.execPath, [...command, whole], {
      stdio: ['ignore', 'ignore', 'pipe'],
    });
    if (status !== 0) throw new Error(`vakt traces failed: ${stderr}`);
    return Number(stderr) / 1000;
  });
}

const small = await peakOfBrowsing(100_000);
const large = await peakOfBrowsing(1_000_000);
show('Printing a file', 'peak MB resident', { '100,000 lines': small, '1,000,000 lines': large });
judge('memory for ten times the lines', large / small, { atMost: 1.25 });
