import { createNode, DiskLog, diskLog, supervisor } from 'vakt';
import { erlang, judge, medians, rate, show, withTempDir } from './harness.js';

const COUNT = 1_000_000;
const BATCH = 1000;
const RECORD = 'x'.repeat(100);

function withLog(measure: (log: DiskLog) => Promise<number>): Promise<number> {
  return withTempDir(async (dir) => {
    const node = createNode();
    const child = diskLog({ name: 'bench', dir, maxSize: 200_000_000, wrapPercentage: 25 });
    await node.start(supervisor({ children: [child] }));
    return measure(new DiskLog(node, 'bench')).finally(() => node.stop());
  });
}

async function alog(log: DiskLog): Promise<void> {
  for (let count = 1; count <= COUNT; count++) {
    log.alog(RECORD);
    // A program gets back to its event loop now and then, and only then can the log run.
    if (count % BATCH === 0) await new Promise(setImmediate);
  }
  await log.sync();
}

async function logAll(log: DiskLog): Promise<void> {
  const batch = Array<string>(BATCH).fill(RECORD);
  for (let count = 0; count < COUNT; count += BATCH) await log.logAll(batch);
  await log.sync();
}

async function read(log: DiskLog): Promise<void> {
  let chunk = await log.chunk();
  let count = chunk.records.length;
  while (!chunk.eof) {
    chunk = await log.chunk({ continuation: chunk.continuation });
    count += chunk.records.length;
  }
  if (count !== COUNT) throw new Error(`Read ${count} records of ${COUNT}.`);
}

const appends = await medians({
  'Vakt alog': () => withLog((log) => rate(COUNT, () => alog(log))),
  'Vakt logAll': () => withLog((log) => rate(COUNT, () => logAll(log))),
  'Erlang alog': () => erlang('disk_log_bench', ['alog', COUNT]),
  'Erlang log_terms': () => erlang('disk_log_bench', ['log_terms', COUNT]),
});
show('Appending 100-byte records, then a sync', 'records/s', appends);
const ours = Math.max(appends['Vakt alog'], appends['Vakt logAll']);
const theirs = Math.max(appends['Erlang alog'], appends['Erlang log_terms']);
judge("the better way, against Erlang's better way", ours / theirs, { atLeast: 1 });

const reads = await medians({
  Vakt: () =>
    withLog(async (log) => {
      await logAll(log);
      return rate(COUNT, () => read(log));
    }),
  Erlang: () => erlang('disk_log_bench', ['read', COUNT]),
});
show('Reading them in chunks', 'records/s', reads);
judge('against Erlang', reads.Vakt / reads.Erlang, { atLeast: 1 });
