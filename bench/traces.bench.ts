import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { setImmediate } from 'node:timers/promises';
import pino from 'pino';
import { start } from 'vakt';
import { benchFile, judge, medians, rate, show, withTempDir } from './harness.js';

const COUNT = 300_000;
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

/** pino writes in the calling thread here: its worker transport is slower to a file. */
function pinoRate(burst: number, options: { sync: boolean; minLength: number }): Promise<number> {
  return withTempDir(async (dir) => {
    const file = pino.destination({ dest: join(dir, 'log'), maxWrite: 1 << 20, ...options });
    await once(file, 'ready');
    const logger = pino(file).child(WHO);
    return rate(COUNT, async () => {
      await emit(logger, COUNT, burst);
      file.end();
      await once(file, 'finish');
    });
  });
}

for (const burst of [1000, 10]) {
  const { vakt, ...peers } = await medians({
    vakt: () => withTempDir((dir) => fill(dir, COUNT, burst)),
    'pino buffered': () => pinoRate(burst, { sync: true, minLength: 32_768 }),
    'pino async': () => pinoRate(burst, { sync: false, minLength: 32_768 }),
  });
  show(`Emitting to a file, ${burst} a turn`, 'traces/s', { vakt, ...peers });
  judge('against the better pino', vakt / Math.max(...Object.values(peers)), { atLeast: 1 });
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
    const whole = join(dir, 'whole.traces');
    const browse = (...args: string[]): number => {
      const command = ['--import', REPORT_PEAK, benchFile('../dist/apps/cli/main.js'), 'traces'];
      const { status, stderr } = spawnSync(process.execPath, [...command, ...args], {
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      if (status !== 0) throw new Error(`vakt traces failed: ${stderr}`);
      return Number(stderr) / 1000;
    };
    browse(dir, '--output', whole);
    return browse(whole);
  });
}

const small = await peakOfBrowsing(100_000);
const large = await peakOfBrowsing(1_000_000);
show('Printing a file', 'peak MB resident', { '100,000 lines': small, '1,000,000 lines': large });
judge('memory for ten times the lines', large / small, { atMost: 1.25 });
