import { expect, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { block, collect, obedient, running } from '../puppets.js';

const hog = () => block(150);
const after = (wait) => (node) => {
  node.spawn(async (self) => hog(await wait(self)), { label: 'hog' });
};

test.each([
  ['a handler', 'server', (node) => node.cast('server', running(hog))],
  ['a task', 'hog', (node) => node.spawn(hog, { label: 'hog' })],
  ['a task after a sleep', 'hog', after((self) => self.sleep(1))],
  ['a task after a receive', 'hog', after((self) => self.receive(undefined, { timeout: 1 }))],
  ['a task after a call', 'hog', after((self) => self.call('server', running(Boolean)))],
  ['code outside any process', undefined, hog],
])('a block by %s is put down to %s', async (_, label, act) => {
  const { node, clock } = testNode();
  for (const name of ['server', 'innocent']) await node.start(obedient(), undefined, { name });
  const events = collect(node, 'event_loop_blocked');
  node.watchEventLoop(100);
  node.cast('innocent', running(Boolean));
  act(node);
  node.cast('innocent', running(Boolean));
  await clock.advance(1);
  const culprits = () => events.map(({ culprit }) => culprit?.label);
  await expect.poll(culprits, { timeout: 20_000 }).toContain(label);
});

test('a watch that has ended tells nothing, and a threshold of zero is refused', async () => {
  const { node } = testNode();
  const witness = testNode().node;
  const [events, witnessed] = [node, witness].map((each) => collect(each, 'event_loop_blocked'));
  node.watchEventLoop(100)();
  witness.watchEventLoop(100);
  hog();
  await expect.poll(() => witnessed.length, { timeout: 20_000 }).toBeGreaterThan(0);
  expect(events).toEqual([]);
  expect(() => node.watchEventLoop(0)).toThrow(/A threshold is/);
});
