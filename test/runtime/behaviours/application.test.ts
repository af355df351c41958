import { supervisor } from 'vakt/runtime';
import { describe, expect, test } from 'vitest';
import { testNode } from '../../support/fixtures.js';
import { failure, forever, obedient, puppet, running } from '../puppets.js';

function withApplications() {
  const made = testNode();
  const stopped = [];
  const server = (id) =>
    obedient({
      trapExit: true,
      terminate: (_, __, self) => self.sleep(1).then(() => stopped.push(id)),
    });
  const tree = (id) => supervisor({ children: [{ id, start: server(id) }] });
  const start = (id, more) =>
    made.node.startApplication({ id, name: id, start: tree(id), ...more });
  return { ...made, stopped, server, tree, start };
}

test('an application starts once, after those that it requires, and stops as one', async () => {
  const { node, clock, stopped, start } = withApplications();
  expect(await failure(start('web', { requires: ['db'] }))).toMatchObject({ code: 'not_started' });
  await start('db');
  await start('web', { requires: ['db'] });
  expect(await failure(start('db'))).toMatchObject({ code: 'already_started' });
  await clock.run(node.stopApplication('web'));
  expect([node.whichApplications(), stopped]).toEqual([['db'], ['web']]);
  expect(await failure(node.stopApplication('web'))).toMatchObject({ code: 'not_started' });
});

test('an application that fails to start leaves nothing, and can be started again', async () => {
  const { node, start } = withApplications();
  const broken = obedient({ init: (_, self) => self.stop('no_disk') });
  expect(await failure(start('db', { start: broken }))).toMatchObject({ code: 'no_disk' });
  expect(node.processes()).toEqual([]);
  expect(await start('db')).toBe(node.whereis('db'));
});

test.each([
  ['permanent', 'normal', true],
  ['transient', 'normal', false],
  ['transient', 'shutdown', true],
  ['temporary', 'boom', false],
])('a %s application that ends with %s stops the node: %s', async (restart, reason, stops) => {
  const { node, clock, start } = withApplications();
  let verdict;
  void node.stopped.then((error) => (verdict = error.code));
  await start('other');
  await start('app', { restart });
  await clock.run(node.sys.stop('app', reason));
  await clock.advance(10);
  expect(node.whichApplications()).toEqual(stops ? [] : ['other']);
  expect(verdict).toBe(stops ? 'application_terminated' : undefined);
});

describe('stopping a node', () => {
  test('stops free servers, applications and then the rest, and leaves nothing', async () => {
    const { node, clock, stopped, server, tree, start } = withApplications();
    const task = await puppet(node);
    await task.start(tree('under a task'), undefined, { link: true });
    await node.start(server('older'));
    await start('db');
    await start('web');
    await node.start(tree('newer'));
    task.own(() =>
      new Promise((done) => clock.after(1, done)).then(() => stopped.push('resource')),
    );
    await clock.run(node.stop());
    expect(stopped).toEqual(['newer', 'older', 'web', 'db', 'under a task', 'resource']);
    expect([node.processes(), clock.pendingTimers, await node.stopped]).toEqual([
      [],
      0,
      'shutdown',
    ]);
    expect(await failure(node.start(server('late')))).toMatchObject({ code: 'shutdown' });
  });

  const stuck = supervisor({ children: [{ id: 'a', start: obedient({ init: forever }) }] });
  test.each([
    [
      'a handler',
      async ({ node, server }) => node.cast(await node.start(server('a')), running(forever)),
    ],
    ['a terminate', ({ node }) => node.start(obedient({ terminate: forever }))],
    ['an init', ({ start }) => void start('app', { start: stuck }).catch(() => {})],
    ['a resource', async ({ node }) => void (await puppet(node)).own(forever)],
  ])('waits 5 s and no more for %s that never settles', async (_, hang) => {
    const made = withApplications();
    await hang(made);
    await made.clock.settle();
    await made.clock.run(made.node.stop());
    expect([made.clock.monotonic(), made.node.processes()]).toEqual([5000, []]);
  });
});
