import { SimulatedNetwork, VirtualClock } from 'vakt/testing';
import { describe, expect, test } from 'vitest';
import { forever } from '../puppets.js';

describe('a virtual clock', () => {
  test('fires timers in the order of their time and then of their setting', async () => {
    const clock = new VirtualClock(1000);
    const fired = [];
    const set = (name, delay) => clock.after(delay, () => fired.push(`${name} ${clock.now()}`));
    clock.after(5, () => Promise.resolve().then(() => set('nested', 5)));
    for (const [name, delay] of Object.entries({ b: 10, c: 10, a: -1, late: 21 })) set(name, delay);
    set('cancelled', 1).cancel();
    await clock.advance(20);
    expect([fired, clock.now()]).toEqual([['a 1000', 'b 1010', 'c 1010', 'nested 1010'], 1020]);
  });

  test('runs as far as a promise needs, and says so when it would wait for ever', async () => {
    const clock = new VirtualClock();
    clock.after(900, () => {});
    await clock.run(new Promise((resolve) => clock.after(50, resolve)));
    expect(clock.monotonic()).toBe(50);
    await expect(clock.run(forever())).rejects.toMatchObject({ code: 'timeout' });
  });
});

describe('a simulated network', () => {
  const HERE = { address: '127.0.0.1', port: 0 };

  async function arrivals(options) {
    const clock = new VirtualClock();
    const network = new SimulatedNetwork(clock, options);
    const heard = [];
    const socket = await network.bind(HERE, ([number]) => heard.push(number));
    for (let number = 0; number < 200; number++) socket.send(Uint8Array.of(number), socket);
    await clock.advance(100);
    return heard;
  }

  test('keeps order unless told otherwise, and drops what is blocked', async () => {
    expect(await arrivals({ blocks: (_, __, [number]) => number > 2 })).toEqual([0, 1, 2]);
  });

  test('loses, doubles and reorders, the same way for the same seed', async () => {
    const faults = { loss: 0.2, duplication: 0.2, jitter: 10 };
    const [one, same, other] = await Promise.all(
      [1, 1, 2].map((seed) => arrivals({ ...faults, seed })),
    );
    expect(one).toEqual(same);
    expect(one).not.toEqual(other);
    expect(new Set(one).size).toBeLessThan(Math.min(one.length, 200));
    expect(one).not.toEqual(one.toSorted((a, b) => a - b));
  });

  test('gives a port to one socket at a time', async () => {
    const network = new SimulatedNetwork(new VirtualClock());
    const bind = () => network.bind({ ...HERE, port: 161 }, () => {});
    const first = await bind();
    await expect(bind()).rejects.toMatchObject({ code: 'eaddrinuse' });
    await first.close();
    expect(await bind()).toMatchObject({ port: 161 });
  });
});
