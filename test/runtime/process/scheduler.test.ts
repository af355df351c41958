import { setTimeout as sleep } from 'node:timers/promises';
import { createNode, systemNetwork } from 'vakt/runtime';
import { expect, onTestFinished, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { obedient, running } from '../puppets.js';

const again = running((self) => self.cast(self.pid, again));

test.each([
  ['casts', async (node) => node.cast(await node.start(obedient()), again)],
  [
    'calls',
    async (node) => {
      const server = await node.start(obedient());
      node.spawn(async (self) => {
        for (;;) await self.call(server, running(Boolean));
      });
    },
  ],
  [
    'plain messages',
    (node) => {
      const bounce = async (self) => {
        for (;;) self.send((await self.receive()).from, { type: 'ball', from: self.pid });
      };
      node.send(node.spawn(bounce), { type: 'ball', from: node.spawn(bounce) });
    },
  ],
])('timers, sockets and other processes are served in an endless storm of %s', async (_, storm) => {
  const node = createNode();
  onTestFinished(() => node.stop());
  const bystander = await node.start(obedient());
  await storm(node);
  const heard = [];
  const socket = await systemNetwork.bind({ address: '127.0.0.1', port: 0 }, (data) =>
    heard.push(String(data)),
  );
  onTestFinished(() => socket.close());
  await sleep(10);
  socket.send(Buffer.from('ping'), socket);
  await expect.poll(() => heard, { timeout: 20_000 }).toEqual(['ping']);
  expect(
    await node.call(
      bystander,
      running(() => 'pong'),
    ),
  ).toBe('pong');
});

async function orderOfRunning(seed) {
  const { node, clock } = testNode({ seed });
  const order = [];
  for (const name of 'abcdefgh') await node.start(obedient(), undefined, { name });
  for (const name of 'abcdefgh') {
    for (const step of [1, 2])
      node.cast(
        name,
        running(() => order.push(name + step)),
      );
  }
  await clock.settle();
  return order;
}

test('a seed fixes the order of processes, and never reorders the messages of one', async () => {
  const [plain, one, same, other] = await Promise.all([undefined, 1, 1, 2].map(orderOfRunning));
  expect(plain).toEqual(plain.toSorted());
  expect(one).toEqual(same);
  expect(one).not.toEqual(other);
  expect(one.toSorted((a, b) => a[0].localeCompare(b[0]))).toEqual(plain);
});
