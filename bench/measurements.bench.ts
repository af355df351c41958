// Reports with two thresholds each, through EVA into the measurement log on disk, beside an Erlang
// gen_server on Mnesia and disk_log. Then the same at 100,000 measurements, and under overload.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type InterfaceModule, silentLogger, start, type Vakt } from 'vakt';
import { erlang, judge, median, medians, rate, show, withTempDir } from './harness.js';

const TOTAL = 300_000;
/** The sender waits for the log after this many reports, so that none is dropped. */
const BURST = 20_000;

const idle: InterfaceModule = {
  init: ({ node }) => node.spawn((self) => self.receive()),
  terminate() {},
  createMeasurement: ({ mrp }) => mrp as NonNullable<typeof mrp>,
  deleteMeasurement() {},
  startMeasurement() {},
  stopMeasurement() {},
  resetMeasurement() {},
};

async function populate({ mesh }: Vakt, count: number): Promise<string[]> {
  mesh.addInterface('idle', idle);
  await mesh.registerType('load', { interfaceMod: 'idle', maxInstances: count });
  const ids = Array.from({ length: count }, (_, at) => `load${at}`);
  const create = async (measId: string): Promise<void> => {
    await mesh.createMeasurement(measId, 'load');
    await mesh.setUpperThreshold(measId, 1, [900, 850]);
    await mesh.setLowerThreshold(measId, 2, [-100, -50]);
  };
  for (let at = 0; at < count; at += 1000) await Promise.all(ids.slice(at, at + 1000).map(create));
  return ids;
}

function withSystem<T>(count: number, work: (vakt: Vakt, ids: string[]) => Promise<T>): Promise<T> {
  return withTempDir(async (dataDir) => {
    const vakt = await start({ dataDir, logger: silentLogger });
    return work(vakt, await populate(vakt, count)).finally(vakt.stop);
  });
}

async function reportRate({ mesh, log }: Vakt, ids: string[]): Promise<number> {
  const measurementLog = log.get('mesh_measurements');
  const before = await mesh.getStatistics();
  const result = await rate(TOTAL, async () => {
    for (let sent = 1; sent <= TOTAL; sent++) {
      mesh.measurementReport(ids[sent % ids.length] as string, sent % 500);
      if (sent % BURST === 0) await mesh.flushReports();
    }
    await measurementLog.sync();
  });
  const { reports, unlogged } = await mesh.getStatistics();
  const { discarded } = await measurementLog.info();
  if (reports - before.reports !== TOTAL || unlogged + discarded > 0) {
    throw new Error('Some reports did not reach the log.');
  }
  return result;
}

/** One system at a time, so that a small one does not pay for a large one's heap. */
function rateWith(count: number): Promise<number> {
  return withSystem(count, async (vakt, ids) => {
    await reportRate(vakt, ids);
    return (await medians({ vakt: () => reportRate(vakt, ids) })).vakt;
  });
}

async function erlangAtItsBest(): Promise<number> {
  const usual = await erlang('measurements', [20_000, 100]);
  return Math.max(usual, await erlang('measurements', [20_000, 100], ['+S', '1']));
}

function heapInUse(): number {
  globalThis.gc?.();
  return process.memoryUsage().heapUsed / 1e6;
}

async function overload({ mesh, eva }: Vakt, ids: string[]): Promise<void> {
  await eva.registerAlarm('probe', { severity: 'minor' });
  const delays: number[] = [];
  const heap: number[] = [];
  let isFlooding = true;
  const flood = async (): Promise<void> => {
    for (let sent = 0; isFlooding; await nextTurn()) {
      for (const end = sent + 10_000; sent < end; sent++) {
        mesh.measurementReport(ids[sent % ids.length] as string, sent % 500);
      }
    }
  };
  const flooding = flood();
  for (let second = 0; second < 6; second++) {
    for (const end = performance.now() + 1000; performance.now() < end; ) {
      const sentAt = performance.now();
      await eva.sendAlarm('probe', { faultId: 'probe' });
      delays.push(performance.now() - sentAt);
    }
    heap.push(heapInUse());
  }
  isFlooding = false;
  await flooding;
  await mesh.flushReports();
  const { reports, dropped, unlogged } = await mesh.getStatistics();
  const [early, late] = [Math.max(...heap.slice(0, 3)), Math.max(...heap.slice(3))];
  show('overload', 'reports', { taken: reports, dropped: dropped.overload, unlogged });
  show('heap under overload', 'MB', { 'first 3 s': early, 'next 3 s': late });
  judge('growth of the heap', late / early, { atMost: 1.25 });
  show('an alarm under overload', 'ms', { median: median(delays), worst: Math.max(...delays) });
}

const parts: Record<string, () => Promise<void>> = {
  rate: () =>
    withSystem(100, async (vakt, ids) => {
      await reportRate(vakt, ids);
      const rates = await medians({ vakt: () => reportRate(vakt, ids), erlang: erlangAtItsBest });
      show('100 measurements', 'reports/s', rates);
      judge('against Erlang', rates.vakt / rates.erlang, { atLeast: 10 });
    }),
  async scale() {
    const [few, many] = [await rateWith(100), await rateWith(100_000)];
    show('by measurements', 'reports/s', { '100': few, '100,000': many });
    judge('cost at 100,000 over cost at 100', few / many, { atMost: 1.25 });
  },
  overload: () => withSystem(100, overload),
};

const chosen = process.argv.slice(2);
for (const [name, run] of Object.entries(parts)) {
  if (chosen.length === 0 || chosen.includes(name)) await run();
}
