import pino from 'pino';
import { createNode, supervisor } from 'vakt/runtime';
import { expect, onTestFinished, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { collect, failure, obedient, puppet, running } from '../puppets.js';

const faulty = obedient({
  calls: {
    pay: function settleInvoice() {
      throw new Error('No funds\nProcess bank crashed', { cause: 'overdrawn' });
    },
  },
});

async function crash(node, fields) {
  const children = [{ id: 'till', start: faulty }];
  await node.start(supervisor({ children }), undefined, { name: 'shop' });
  const [{ pid }] = await node.call('shop', { type: 'which_children' });
  await failure(node.call(pid, { type: 'pay', ...fields }));
  return node.call('shop', { type: 'which_children' });
}

test('a crash report has the name, reason, stack and last message, and no secret', async () => {
  const { node, reports } = testNode();
  await crash(node, { amount: 5, card: { password: 'hunter2' } });
  const lines = reports[0].split('\n');
  expect(lines.slice(0, 3)).toEqual([
    'Process shop/till <vakt.2> crashed',
    '  reason: Error: No funds\\nProcess bank crashed',
    expect.stringMatching(/^ {4}at .*settleInvoice/),
  ]);
  expect(lines.slice(-2)).toEqual([
    '  cause: overdrawn',
    "  last message: { type: 'pay', amount: 5, card: { password: '[hidden]' } }",
  ]);
});

test('pino takes the reports, each at its level', async () => {
  const records = [];
  const node = createNode({
    logger: pino({}, { write: (line) => records.push(JSON.parse(line)) }),
  });
  onTestFinished(() => node.stop());
  await crash(node);
  expect(records).toMatchObject([
    { level: 50, msg: expect.stringContaining('crashed') },
    { level: 50, msg: expect.stringContaining('Supervisor shop <vakt.1>: child till') },
    { level: 30, msg: expect.stringContaining('restarted') },
  ]);
});

test('a logger, an inspector and a message that all throw do not stop a restart', async () => {
  const raise = () => {
    throw new Error('boom');
  };
  const node = createNode({ logger: { error: raise, warn: raise, info: raise } });
  onTestFinished(() => node.stop());
  node.inspect(raise);
  const children = await crash(node, { trap: new Proxy({}, { ownKeys: raise }) });
  expect(children).toMatchObject([{ status: 'running', restarts: 1 }]);
});

test('a clean end is not reported', async () => {
  const { node, reports } = testNode();
  for (const reason of ['normal', 'shutdown', { type: 'shutdown' }]) {
    await node.call(
      await node.start(obedient()),
      running((self) => self.stop(reason)),
    );
  }
  expect(reports).toEqual([]);
});

test('the inspection stream tells the life of a process, until one unsubscribes', async () => {
  const { node } = testNode();
  const events = [];
  const unsubscribe = node.inspect(({ type, label }) => events.push(`${type} ${label}`));
  const exits = collect(node, 'exit');
  const server = await node.start(faulty, undefined, { name: 'till' });
  node.cast(
    server,
    running((self) => self.stop('boom')),
  );
  await failure(node.call(server, { type: 'pay' }));
  unsubscribe();
  await node.start(faulty);
  expect(events).toEqual(['register till', 'spawn till', 'crash till', 'exit till']);
  expect(exits).toMatchObject([{ pid: server, reason: 'boom', dropped: 1 }]);
});

test('process info shows ties and counts', async () => {
  const { node } = testNode();
  const parent = await puppet(node);
  const pid = await parent.start(obedient(), undefined, { link: true, name: 'child' });
  parent.monitor(pid);
  await node.call(
    pid,
    running((self) => self.monitor(parent.pid)),
  );
  const ties = {
    parent: parent.pid,
    links: [parent.pid],
    monitors: [parent.pid],
    monitoredBy: [parent.pid],
  };
  const counts = { mailboxLength: 0, handled: 1, dropped: 0 };
  const names = { pid, name: 'child', label: 'child', kind: 'gen_server' };
  expect(node.processInfo('child')).toEqual({ ...names, trapExit: false, ...counts, ...ties });
  expect(node.processInfo('nobody')).toBeUndefined();
});
