import { VaktError } from 'vakt/runtime';
import { expect } from 'vitest';
import { Dice } from '../../scripts/soak/dice.js';

/** FUZZ=100 tries a hundred times as many inputs. */
const EFFORT = Number(process.env.FUZZ ?? 1);

/**
 * Gives `read` damaged copies of the samples: text for text, and bytes for bytes. It may refuse
 * one only with an error that `isRefusal` accepts, and must take at least some.
 */
export async function fuzz(samples, read, options = {}) {
  const { runs = 1000, isRefusal = (error) => error instanceof VaktError } = options;
  const dice = new Dice(1);
  let taken = 0;
  for (let run = 0; run < runs * EFFORT; run++) {
    const sample = dice.pick(samples);
    const bytes = dice.damage(sample);
    const input = typeof sample === 'string' ? bytes.toString() : bytes;
    try {
      await read(input, dice);
      taken++;
    } catch (cause) {
      if (isRefusal(cause)) continue;
      throw new Error(`It failed on the bytes ${bytes.toString('hex').slice(0, 2000)}`, { cause });
    }
  }
  expect(taken).toBeGreaterThan(0);
}

/** For a reader that has an answer to any input. */
export const NEVER_REFUSES = { isRefusal: () => false };
