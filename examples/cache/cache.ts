// A cache in front of a slow store. Nine reads in ten hit, and the diagram says so as a choice.
import type { Oscilloscope, Self, Task } from 'vakt';

export const CACHE_DIAGRAM = 'read = p:lookup[0.9, 0.1](hit, fetch -> fill);\n';

/** A process that reads every `interval` milliseconds. */
export function cacheReader(deltaq: Oscilloscope, interval: number, random = Math.random): Task {
  async function read(self: Self): Promise<void> {
    const step = (probe: string, least: number, most: number): Promise<void> =>
      deltaq.withSpan(probe, () => self.sleep(least + random() * (most - least)));
    if (random() < 0.9) return step('hit', 1, 6);
    await step('fetch', 20, 60);
    await step('fill', 2, 10);
  }
  return async (self) => {
    for (;;) {
      void deltaq.withSpan('read', () => read(self));
      await self.sleep(interval);
    }
  };
}
