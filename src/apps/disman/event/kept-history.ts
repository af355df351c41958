// What is kept between samples lives in objects of its own, which are written over. If it kept the
// objects of each sample, the garbage collector would stall the agent moving thousands of them.
import type { History } from './trigger-rules.js';

/** A history that shares no object with the sample that gave it. */
export function copyOf({ reading, holds, level, step }: History): History {
  const varbind = { ...reading.varbind, oid: [...reading.varbind.oid] };
  return {
    reading: { varbind, upTime: reading.upTime, marker: reading.marker },
    holds,
    level: level && { ...level },
    step: step && { ...step },
  };
}

/** Makes a copy say what a later history of the same instance says. */
export function overwrite(kept: History, { reading, holds, level, step }: History): void {
  const { type, value } = reading.varbind;
  Object.assign(kept.reading.varbind, { type, value });
  Object.assign(kept.reading, { upTime: reading.upTime, marker: reading.marker });
  kept.holds = holds;
  kept.level = level && Object.assign(kept.level ?? { ...level }, level);
  kept.step = step && Object.assign(kept.step ?? { ...step }, step);
}
