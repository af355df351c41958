import { statfs } from 'node:fs/promises';
import type { MaybeAsync, Self } from '../../../runtime/index.js';

/** Takes one sample. Undefined means that there is none this time. */
export type ReadSample = () => MaybeAsync<number | bigint | undefined>;

/** Begins a run of sampling. What it starts through `self` ends with the run. */
export type Probe = (self: Self) => ReadSample;

/** What a sampled measurement measures, and on which node. Each type reads its own fields. */
export interface Resource {
  readonly node?: string;
  readonly dir?: string;
  readonly agent?: string;
  readonly object?: string;
  readonly rate?: boolean;
}

/** Milliseconds between the timers whose lateness is the event loop's delay. */
const TICK = 20;

/** The longest that a timer has been late since the last sample, in milliseconds. */
export const eventLoopDelay: Probe = (self) => {
  const { clock } = self.node;
  let worst: number | undefined;
  let due = clock.monotonic() + TICK;
  const tick = (): void => {
    const now = clock.monotonic();
    worst = Math.max(worst ?? 0, now - due);
    due = now + TICK;
    timer = clock.after(TICK, tick);
  };
  let timer = clock.after(TICK, tick);
  self.own(() => timer.cancel());
  return () => {
    const sample = worst;
    worst = undefined;
    return sample === undefined ? undefined : rounded(sample);
  };
};

/** Bytes of the JavaScript heap in use. */
export const heap: Probe = () => () => process.memoryUsage().heapUsed;

/** Bytes of the process that are in memory. */
export const rss: Probe = () => () => process.memoryUsage.rss();

/** The process's use of the processor since the last sample, in percent of one core. */
export const cpu: Probe = ({ node }) => {
  let last: { busy: number; time: number } | undefined;
  return () => {
    const { user, system } = process.cpuUsage();
    const before = last;
    last = { busy: (user + system) / 1000, time: node.clock.monotonic() };
    return before && rounded((100 * (last.busy - before.busy)) / (last.time - before.time));
  };
};

/** How full the disk under a folder is, in percent, as `df` counts. Fails if there is no folder. */
export async function diskSpace(dir: string): Promise<Probe> {
  const read = async (): Promise<number> => {
    const { blocks, bfree, bavail } = await statfs(dir);
    const used = blocks - bfree;
    return used === 0 ? 0 : rounded((100 * used) / (used + bavail));
  };
  await read();
  return () => read;
}

function rounded(value: number): number {
  return Math.round(value * 100) / 100;
}
