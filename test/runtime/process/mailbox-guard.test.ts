import { expect, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { collect, failure, inbox, obedient, puppet, running } from '../puppets.js';

async function flooded(overflow) {
  const made = testNode();
  const dropped = collect(made.node, 'message_dropped');
  const self = await puppet(made.node, { trapExit: true, mailbox: { limit: 2, overflow } });
  for (const type of ['a', 'b', 'c', 'd']) made.node.send(self.pid, { type });
  return { ...made, self, dropped: dropped.map(({ message }) => message.type) };
}

const types = async (self) => (await inbox(self)).map(({ type }) => type);

test.each([
  [undefined, ['a', 'b'], ['c', 'd']],
  ['drop_oldest', ['c', 'd'], ['a', 'b']],
])('with overflow %s a full mailbox keeps %j and counts the rest', async (policy, kept, lost) => {
  const { node, self, dropped } = await flooded(policy);
  expect([await types(self), dropped]).toEqual([kept, lost]);
  expect(node.processInfo(self.pid).dropped).toBe(2);
});

test('with overflow exit a full mailbox ends its process', async () => {
  const { self, reports } = await flooded('exit');
  expect(await self.ended).toBe('mailbox_full');
  expect(reports).toEqual([expect.stringContaining('reason: mailbox_full')]);
});

test.each(['drop_newest', 'drop_oldest'])(
  'EXIT, DOWN and its own timer get into a full mailbox and stay there under %s',
  async (policy) => {
    const { node, clock, self } = await flooded(policy);
    node.exit(self.pid, 'boom');
    self.monitor('nobody');
    self.sendAfter(1, { type: 'timer' });
    await clock.advance(1);
    for (let count = 0; count < 9; count++) node.send(self.pid, { type: 'noise' });
    expect(await types(self)).toEqual(expect.arrayContaining(['EXIT', 'DOWN', 'timer']));
  },
);

test('a call that finds no room fails at once with mailbox_full', async () => {
  const { node } = testNode();
  const server = await node.start(obedient(), undefined, { mailbox: { limit: 1 } });
  const calls = [1, 2].map((reply) =>
    node.call(
      server,
      running(() => reply),
    ),
  );
  expect(await failure(calls[1])).toMatchObject({ code: 'mailbox_full' });
  expect(await calls[0]).toBe(1);
});

test.each([
  ['its limit', { mailbox: { limit: 5 } }],
  ['the high-water mark', {}],
])(
  'senders that wait for room lose nothing, keep their order and respect %s',
  async (_, options) => {
    const { node, clock } = testNode({ mailboxHighWater: 5 });
    const server = await node.start(obedient(), undefined, options);
    const handled = [];
    let longest = 0;
    const work = (number) =>
      running((self) => {
        handled.push(number);
        longest = Math.max(longest, node.processInfo(server).mailboxLength);
        return self.sleep(1);
      });
    const numbers = Array.from({ length: 100 }, (_, number) => number);
    await clock.run(Promise.all(numbers.map((number) => node.castWhenReady(server, work(number)))));
    await clock.advance(100);
    expect([handled, longest]).toEqual([numbers, 5]);
  },
);

test('a sender that waits is let go when the receiver ends', async () => {
  const { node, clock, self } = await flooded();
  const sent = node.castWhenReady(self.pid, { type: 'e' });
  self.stop();
  await expect(clock.run(sent)).resolves.toBeUndefined();
});

test.each([
  ['the mark of the node', { mailboxHighWater: 10 }, {}],
  ['its own mark', {}, { mailbox: { highWater: 10 } }],
  ['its limit', {}, { mailbox: { limit: 10 } }],
])('a mailbox past %s is reported once, and again at half', async (_, nodeOptions, options) => {
  const { node } = testNode(nodeOptions);
  const events = collect(node, 'mailbox_high', 'mailbox_normal');
  const self = await puppet(node, { name: 'slow', ...options });
  for (let count = 0; count < 30; count++) node.send('slow', { type: 'a' });
  await inbox(self);
  expect(events).toMatchObject([
    { type: 'mailbox_high', name: 'slow', length: 10 },
    { type: 'mailbox_normal', name: 'slow', length: 5 },
  ]);
});
