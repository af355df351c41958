import { describe, expect, test } from 'vitest';
import { Pid } from '../../../src/runtime/index.js';
import { Node } from '../../../src/runtime/process/node.js';
import { testNode } from '../../support/fixtures.js';
import { forever, inbox, obedient, puppet } from '../puppets.js';

const exit = (from, reason) => ({ type: 'EXIT', from: from.pid, reason });

/** A process, and two that are linked to it: one that traps exits and one that does not. */
async function linked(options) {
  const made = testNode();
  const subject = await puppet(made.node, options);
  const plain = await puppet(made.node);
  const trapping = await puppet(made.node, { trapExit: true });
  plain.link(subject.pid);
  trapping.link(subject.pid);
  return { ...made, subject, plain, trapping };
}

describe('links and exit signals', () => {
  test('a normal end spares a peer that does not trap, and is a message to one that does', async () => {
    const { subject, plain, trapping } = await linked();
    subject.stop();
    expect(await inbox(trapping)).toEqual([exit(subject, 'normal')]);
    expect(plain.alive).toBe(true);
    expect(await inbox(plain)).toEqual([]);
  });

  test.each(['boom', 'shutdown', { type: 'shutdown', why: 1 }, new Error('boom')])(
    'an end with %s ends a peer that does not trap, with that reason',
    async (reason) => {
      const { subject, plain, trapping } = await linked();
      subject.stop(reason);
      expect(await plain.ended).toBe(reason);
      expect(await inbox(trapping)).toEqual([exit(subject, reason)]);
    },
  );

  test('kill ends even a trapping process, and its ties see killed, which can be trapped', async () => {
    const { node, subject, plain, trapping } = await linked({ trapExit: true });
    node.exit(subject.pid, 'kill');
    expect([await subject.ended, await plain.ended]).toEqual(['killed', 'killed']);
    expect(await inbox(trapping)).toEqual([exit(subject, 'killed')]);
  });

  test('a process that ends itself with kill sends its links a kill that can be trapped', async () => {
    const { subject, plain, trapping } = await linked();
    subject.stop('kill');
    expect(await inbox(trapping)).toEqual([exit(subject, 'kill')]);
    expect(await plain.ended).toBe('kill');
  });

  test('a normal exit signal does nothing to a process, unless that sent it', async () => {
    const { subject, plain } = await linked();
    plain.exit(subject.pid, 'normal');
    expect(await inbox(subject)).toEqual([]);
    subject.exit(subject.pid, 'normal');
    expect(await subject.ended).toBe('normal');
  });

  test('linking to a dead pid gives noproc: as an EXIT when trapping, and else as an error', async () => {
    const { node, plain, trapping } = await linked();
    const dead = await puppet(node);
    dead.stop();
    trapping.link(dead.pid);
    expect(await inbox(trapping)).toEqual([exit(dead, 'noproc')]);
    expect(() => plain.link(dead.pid)).toThrow(expect.objectContaining({ code: 'noproc' }));
  });

  test.each([1, 2, 3])('what a process sent arrives before its end (seed %i)', async (seed) => {
    const { node, clock } = testNode({ seed });
    const peer = await puppet(node, { trapExit: true });
    const talk = (self) => {
      for (const type of ['one', 'two']) self.send(peer.pid, { type });
      throw new Error('last words');
    };
    peer.monitor(peer.spawn(talk, { link: true }));
    await clock.settle();
    expect((await inbox(peer)).map(({ type }) => type)).toEqual(['one', 'two', 'EXIT', 'DOWN']);
  });

  test('one unlink undoes two links', async () => {
    const { subject, plain } = await linked();
    plain.link(subject.pid);
    subject.link(plain.pid);
    plain.unlink(subject.pid);
    subject.stop('boom');
    expect(plain.alive).toBe(true);
  });

  test('an unlink leaves an EXIT that is already queued', async () => {
    const { subject, trapping } = await linked();
    subject.stop('boom');
    trapping.unlink(subject.pid);
    expect(await inbox(trapping)).toEqual([exit(subject, 'boom')]);
  });

  test('a chain of 50,000 links falls without overflowing the stack', async () => {
    const { node } = testNode();
    const first = await new Promise((resolve) => {
      const grow = (self, left, root) => {
        if (left === 0) resolve(root);
        else self.spawn((next) => grow(next, left - 1, root), { link: true });
        return forever();
      };
      node.spawn((self) => grow(self, 50_000, self.pid));
    });
    node.exit(first, 'boom');
    expect(node.processes()).toHaveLength(0);
  });
});

describe('monitors', () => {
  test('a monitor of a dead pid or a free name gives a ref, and then noproc', async () => {
    const { subject, plain } = await linked();
    subject.stop();
    const refs = [plain.monitor(subject.pid), plain.monitor('nobody')];
    expect(await inbox(plain)).toEqual([
      { type: 'DOWN', ref: refs[0], pid: subject.pid, reason: 'noproc' },
      { type: 'DOWN', ref: refs[1], pid: 'nobody', reason: 'noproc' },
    ]);
  });

  test('two monitors give two DOWNs, on a normal end too', async () => {
    const { subject, plain } = await linked();
    const refs = [plain.monitor(subject.pid), plain.monitor(subject.pid)];
    subject.stop();
    expect(await inbox(plain)).toEqual(
      refs.map((ref) => ({ type: 'DOWN', ref, pid: subject.pid, reason: 'normal' })),
    );
  });

  test('demonitor prevents a DOWN, and leaves a queued one unless asked to flush', async () => {
    const { subject, plain } = await linked();
    const [early, kept, flushed] = [1, 2, 3].map(() => plain.monitor(subject.pid));
    plain.demonitor(early);
    subject.stop();
    plain.demonitor(kept);
    plain.demonitor(flushed, { flush: true });
    expect((await inbox(plain)).map(({ ref }) => ref)).toEqual([kept]);
  });

  test('a monitor of a name stays with the process that had the name', async () => {
    const { node, subject, plain } = await linked({ name: 'seat' });
    plain.monitor('seat');
    node.unregister('seat');
    (await puppet(node, { name: 'seat' })).stop();
    expect(await inbox(plain)).toEqual([]);
    subject.stop();
    expect(await inbox(plain)).toMatchObject([{ pid: subject.pid }]);
  });

  test.each(['seat', { global: 'seat' }])(
    'the name %j is free by the time that EXIT or DOWN is queued',
    async (name) => {
      const { node, subject, trapping } = await linked({ name });
      trapping.monitor(name);
      const seen = [];
      node.sys.trace(trapping.pid, ({ message }) => seen.push([message.type, node.whereis(name)]));
      subject.stop();
      expect(seen).toEqual([
        ['EXIT', undefined],
        ['DOWN', undefined],
      ]);
    },
  );

  test('a link, a monitor and a call to a node that is not there give noconnection', async () => {
    const { node, trapping } = await linked();
    const far = new Pid('other', 'creation', 1);
    trapping.link(far);
    trapping.monitor(far);
    expect(await inbox(trapping)).toMatchObject([
      { type: 'EXIT', reason: 'noconnection' },
      { type: 'DOWN', reason: 'noconnection' },
    ]);
    await expect(node.call(far, { type: 'x' })).rejects.toMatchObject({ code: 'noconnection' });
  });

  test('waitForExit gives the reason, or noproc for a process that has ended', async () => {
    const { node, subject } = await linked();
    subject.stop('boom');
    expect([await subject.ended, await node.waitForExit(subject.pid)]).toEqual(['boom', 'noproc']);
  });
});

test('links, monitors, names and timers return to their size after 100,000 processes', async () => {
  const { node, clock } = testNode();
  const keeper = await puppet(node, { trapExit: true });
  const server = await node.start(obedient());
  const sizes = () => ({
    processes: node.processes().length,
    names: node.registered(),
    timers: clock.pendingTimers,
    closing: Node.kernelOf(node).closing.size,
    ties: [keeper.pid, server].map((pid) => ({ ...node.processInfo(pid), handled: 0 })),
  });
  const before = sizes();
  const live = (self) => {
    self.monitor(server);
    self.link(server);
    self.sendAfter(1000, { type: 'late' });
  };
  for (let count = 0; count < 100_000; count++) {
    keeper.monitor(keeper.spawn(live, { link: true, name: `p${count}` }));
    await keeper.receive();
    await keeper.receive();
  }
  expect(sizes()).toEqual(before);
});
