import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { createNode, globalName, localName, silentLogger } from 'vakt/runtime';
import { describe, expect, onTestFinished, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { failure, forever, inbox, obedient, puppet, running } from '../puppets.js';

const types = (messages) => messages.map(({ type }) => type);

describe('receive', () => {
  test('skipped messages keep their order', async () => {
    const { node } = testNode();
    const self = await puppet(node);
    for (const type of ['a', 'b', 'c', 'd']) node.send(self.pid, { type });
    expect(await self.receive(({ type }) => type === 'c')).toEqual({ type: 'c' });
    expect(types(await inbox(self))).toEqual(['a', 'b', 'd']);
  });

  test('skipped messages do not restart the timeout, and each is looked at once', async () => {
    const { node, clock } = testNode();
    const self = await puppet(node);
    self.sendInterval(30, { type: 'noise' });
    let looks = 0;
    const result = await clock.run(self.receive(() => ++looks < 0, { timeout: 100 }));
    expect([result, clock.monotonic(), looks]).toEqual([undefined, 100, 3]);
  });

  test('a search goes on when the message that it stood at is pushed out', async () => {
    const { node, clock } = testNode();
    const self = await puppet(node, { mailbox: { limit: 1, overflow: 'drop_oldest' } });
    const wanted = self.receive(({ type }) => type === 'wanted');
    node.send(self.pid, { type: 'noise' });
    await clock.settle();
    node.send(self.pid, { type: 'wanted' });
    expect(await wanted).toEqual({ type: 'wanted' });
  });

  test('a process that waits for any message gets each once and in order', async () => {
    const { node, clock } = testNode();
    const seen = [];
    const pid = node.spawn(async (self) => {
      for (;;) seen.push((await self.receive(undefined, { timeout: 10 }))?.type);
    });
    await clock.settle();
    for (const type of ['a', 'b', 'c']) node.send(pid, { type });
    expect(seen).toEqual([]);
    await clock.advance(9);
    expect([seen, clock.pendingTimers, node.processInfo(pid).handled]).toEqual([
      ['a', 'b', 'c'],
      1,
      3,
    ]);
  });

  test('a predicate that throws ends the process', async () => {
    const { node } = testNode();
    const self = await puppet(node);
    node.send(self.pid, { type: 'a' });
    void self.receive((message) => message.no.such);
    expect(await self.ended).toBeInstanceOf(TypeError);
  });

  test('a second receive at the same time is refused', async () => {
    const self = await puppet(testNode().node);
    void self.receive();
    await expect(self.receive()).rejects.toMatchObject({ code: 'badarg' });
  });

  test('a message is passed by reference, and never handled on the stack of its sender', async () => {
    const { node, clock } = testNode();
    const seen = [];
    const server = await node.start(obedient({ info: (_, message) => seen.push(message) }));
    const message = { type: 'note' };
    node.send(server, message);
    expect(seen).toEqual([]);
    await clock.settle();
    expect(seen[0]).toBe(message);
  });
});

describe('timers', () => {
  test('they fire on the clock of the node until they are cancelled', async () => {
    const { node, clock } = testNode();
    const self = await puppet(node);
    const ticks = self.sendInterval(10, { type: 'tick' });
    self.sendAfter(25, { type: 'once' });
    self.sendAfter(26, { type: 'never' }).cancel();
    await clock.advance(30);
    ticks.cancel();
    expect(types(await inbox(self))).toEqual(['tick', 'tick', 'once', 'tick']);
    expect(clock.pendingTimers).toBe(0);
  });

  test('a timer whose message cannot be sent ends its process, not the program', async () => {
    const { node, clock } = testNode();
    const self = await puppet(node);
    self.sendAfter(1, { type: 'lost' }, null);
    expect(await clock.run(self.ended)).toMatchObject({ code: 'badarg' });
  });
});

describe('a killed process', () => {
  test('has its signal aborted and its timers released, and never wakes', async () => {
    const { node, clock } = testNode();
    const self = await puppet(node);
    const server = await node.start(obedient());
    const woke = [];
    const { signal } = self;
    const slow = running((other) => other.sleep(5));
    for (const wait of [self.sleep(9), self.receive(), self.call(server, slow)]) {
      void wait.finally(() => woke.push(wait));
    }
    node.exit(self.pid, 'kill');
    await clock.advance(5);
    expect([signal.reason, clock.pendingTimers, woke]).toEqual(['killed', 0, []]);
  });

  test('can do nothing through self with the code that it has left', async () => {
    const { node, clock } = testNode();
    const [self, peer] = [await puppet(node), await puppet(node)];
    const ran = [];
    const server = await node.start(obedient());
    const note = running(() => ran.push('request'));
    node.exit(self.pid, 'kill');
    self.send(peer.pid, { type: 'ghost' });
    self.sendAfter(1, { type: 'ghost' }, peer.pid);
    self.cast(server, note);
    void self.call(server, note);
    void self.castWhenReady(server, note);
    self.spawn(() => ran.push('spawn'));
    void self.start(obedient({ init: () => ran.push('start') }));
    self.link(peer.pid);
    self.exit(peer.pid, 'kill');
    self.own(() => ran.push('released at once'));
    await clock.advance(10);
    expect(ran).toEqual(['released at once']);
    expect(node.processInfo(peer.pid)).toMatchObject({ links: [], mailboxLength: 0 });
  });

  test('never runs if it had not begun', async () => {
    const { node, clock } = testNode();
    const ran = [];
    node.exit(
      node.spawn(() => ran.push('task')),
      'kill',
    );
    await clock.settle();
    expect(ran).toEqual([]);
  });

  test('is not reported for a rejection that comes late', async () => {
    const { node, clock, reports } = testNode();
    let reject;
    const pid = node.spawn(() => new Promise((_, fail) => (reject = fail)));
    await clock.settle();
    node.exit(pid, 'kill');
    reject(new Error('late'));
    await clock.settle();
    expect(reports).toEqual([]);
  });
});

describe('resources', () => {
  test('they are released newest first, and one that fails holds up no other', async () => {
    const { node, clock, reports } = testNode();
    const self = await puppet(node);
    const released = [];
    const controller = self.own(new AbortController());
    self.own({ close: () => released.push('first') });
    self.own(() => Promise.reject(new Error('stuck')));
    self.own(() => JSON.parse('{'));
    self.disown(self.own({ destroy: () => released.push('taken back') }));
    self.own({ [Symbol.dispose]: () => released.push('last') });
    node.exit(self.pid, 'kill');
    await clock.settle();
    expect([released, controller.signal.aborted]).toEqual([['last', 'first'], true]);
    expect(reports).toHaveLength(2);
  });

  test('a real server, socket and child process go with their owner', async () => {
    const node = createNode({ logger: silentLogger });
    onTestFinished(() => node.stop());
    const self = await puppet(node);
    const server = self.own(createServer().listen(0, '127.0.0.1'));
    await once(server, 'listening');
    const socket = self.own(connect(server.address().port, '127.0.0.1'));
    await once(socket, 'connect');
    const child = self.own(spawn(process.execPath, ['-e', 'process.stdin.resume()']));
    const exited = once(child, 'exit');
    node.exit(self.pid, 'kill');
    expect([server.listening, socket.destroyed]).toEqual([false, true]);
    expect(await exited).toEqual([null, 'SIGTERM']);
  });
});

describe('names', () => {
  test('a name has one owner, and a process one local and one global name', async () => {
    const { node } = testNode();
    const self = await puppet(node, { name: localName('a') });
    await node.register(globalName('a'), self.pid);
    expect(node.registered()).toEqual({ local: ['a'], global: ['a'] });
    const count = node.processes().length;
    const taken = await failure(node.start(obedient(), undefined, { name: 'a' }));
    expect([taken.code, taken.cause]).toEqual(['already_started', self.pid]);
    expect(node.processes()).toHaveLength(count);
    await expect(node.register('b', self.pid)).rejects.toMatchObject({ code: 'badarg' });
    node.unregister('a');
    expect([node.whereis('a'), node.whereis(globalName('a'))]).toEqual([undefined, self.pid]);
  });
});

test.each([
  ['a message with no type', (self) => self.send(self.pid, {})],
  ['an address that is none', (self) => self.send(undefined, { type: 'a' })],
  ['a name that is none', (self) => self.spawn(forever, { name: 5 })],
  ['a task that is no function', (self) => self.spawn(obedient())],
  ['a behaviour that is none', (self) => self.start({ init: () => 1 })],
  ['a delay that is no number', (self) => self.sendAfter(Number.NaN, { type: 'a' })],
  ['a timeout that is text', (self) => self.call('a', { type: 'a' }, { timeout: '5' })],
  ['an interval of zero', (self) => self.sendInterval(0, { type: 'a' })],
  ['a mailbox with no room', (self) => self.spawn(forever, { mailbox: { limit: 0 } })],
  ['an unknown overflow', (self) => self.spawn(forever, { mailbox: { overflow: 'block' } })],
  ['a resource that cannot be released', (self) => self.own({})],
  ['a link to a name', (self) => self.link('a')],
  ['a link from outside any process', (self) => self.node.spawn(forever, { link: true })],
  ['a server with no init', () => obedient({ init: undefined })],
  ['a handler that is no function', () => obedient({ calls: { add: 1 } })],
])('%s is refused with badarg, and leaves no process behind', async (_, act) => {
  const { node } = testNode();
  const self = await puppet(node);
  const before = node.processes();
  await expect((async () => act(self))()).rejects.toMatchObject({ code: 'badarg' });
  expect(node.processes()).toHaveLength(before.length);
});
