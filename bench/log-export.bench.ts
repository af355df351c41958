import { spawnSync } from 'node:child_process';
import { createNode, DiskLog, diskLog, supervisor } from 'vakt';
import { benchFile, judge, show, withTempDir } from './harness.js';

const MEGABYTE = 1_000_000;
/** A thousand of these make a megabyte. */
const RECORD = { name: 'boardRemoved', sender: { board: 7 }, extra: 'x'.repeat(955) };
const PRINT_PEAK = `data:text/javascript,
  import { writeSync } from 'node:fs';
  process.on('exit', () => writeSync(3, String(process.resourceUsage().maxRSS)));`;

async function fill(dir: string, megabytes: number): Promise<void> {
  const node = createNode();
  const child = diskLog({ name: 'big', dir, maxSize: 2 * megabytes * MEGABYTE, fsync: false });
  await node.start(supervisor({ children: [child] }));
  const log = new DiskLog(node, 'big');
  for (let done = 0; done < megabytes; done++) await log.logAll(Array(1000).fill(RECORD));
  await node.stop();
}

/** The peak resident memory of `vakt log export`, in megabytes. */
function peakOfExport(megabytes: number): Promise<number> {
  return withTempDir(async (dir) => {
    await fill(dir, megabytes);
    const command = [benchFile('../dist/apps/cli/main.js'), 'log', 'export', 'big', '--json'];
    const { output } = spawnSync(
      process.execPath,
      ['--import', PRINT_PEAK, ...command, '--dir', dir],
      {
        stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
        encoding: 'utf8',
      },
    );
    if (!output[2]?.endsWith(`Exported ${megabytes * 1000} records.\n`)) {
      throw new Error(`The export failed: ${output[2]}`);
    }
    return Number(output[3]) / 1000;
  });
}

const peaks = { '100 MB': await peakOfExport(100), '1 GB': await peakOfExport(1000) };
show('Exporting a log as JSON Lines', 'peak MB resident', peaks);
// The collector's timing moves a peak by some tens of megabytes; a leak would multiply it.
judge('memory for ten times the data', peaks['1 GB'] / peaks['100 MB'], { atMost: 1.5 });
