import { expect, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { collect, obedient, puppet, running } from '../puppets.js';

const count = running((_, state) => (state.n = (state.n ?? 0) + 1));
const slow = running((self) => self.sleep(10));

test('a suspended server keeps its messages, shows its state, and catches up when resumed', async () => {
  const { node } = testNode();
  const server = await node.start(obedient());
  node.cast(server, count);
  await node.sys.suspend(server);
  for (let sent = 0; sent < 3; sent++) node.cast(server, count);
  expect(await node.sys.getState(server)).toEqual({ n: 1 });
  expect(node.processInfo(server).mailboxLength).toBe(3);
  await node.sys.resume(server);
  expect(await node.sys.getState(server)).toEqual({ n: 4 });
});

test('a suspended server still obeys its parent', async () => {
  const { node } = testNode();
  const parent = await puppet(node);
  const reasons = [];
  const behaviour = obedient({ trapExit: true, terminate: (_, reason) => reasons.push(reason) });
  const server = await parent.start(behaviour, undefined, { link: true });
  await node.sys.suspend(server);
  node.cast(server, count);
  parent.stop('shutdown');
  expect([await node.waitForExit(server), reasons]).toEqual(['shutdown', ['shutdown']]);
});

test('a trace shows each phase of each message, with its times, until it is ended', async () => {
  const { node, clock } = testNode();
  const server = await node.start(obedient());
  const events = collect(node, 'trace');
  const end = node.sys.trace(server);
  node.cast(server, slow);
  await clock.run(node.call(server, slow));
  end();
  await node.call(server, count);
  expect(
    events.map((e) => [e.sequence, e.kind, e.phase, e.queueTime, e.serviceTime].join(' ')),
  ).toEqual([
    '1 cast queued 0 0',
    '2 call queued 0 0',
    '1 cast started 0 0',
    '1 cast handled 0 10',
    '2 call started 10 0',
    '2 call handled 10 10',
  ]);
});

test('statistics count and time messages, and outlast a trace of the same process', async () => {
  const { node, clock } = testNode();
  const server = await node.start(obedient());
  const statistics = node.sys.statistics(server);
  node.sys.trace(server)();
  for (let sent = 0; sent < 3; sent++) node.cast(server, slow);
  await clock.advance(25);
  const totals = { messagesIn: 3, messagesHandled: 2, queueTime: 10, serviceTime: 20 };
  expect(statistics.read()).toMatchObject(totals);
  expect(() => node.sys.statistics('nobody')).toThrow(/No process nobody/);
});
