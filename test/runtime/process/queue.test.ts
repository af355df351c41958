import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Queue } from '../../../src/runtime/process/queue.js';

test('a queue gives what an array does, however it has wrapped and grown', () => {
  const steps = fc.array(fc.option(fc.nat(), { freq: 3 }), { size: 'large' });
  const agrees = fc.property(steps, (items) => {
    const [queue, model] = [new Queue(), []];
    for (const item of items) {
      if (item === null) expect(queue.shift()).toBe(model.shift());
      else for (const each of [queue, model]) each.push(item);
    }
    expect(queue.length).toBe(model.length);
  });
  fc.assert(agrees, { seed: 1 });
});
