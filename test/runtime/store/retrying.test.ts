import { genServer, openStore } from 'vakt/runtime';
import { expect, test } from 'vitest';
import { retrying, transactionOnce } from '../../../src/runtime/index.js';
import { testNode } from '../../support/fixtures.js';

const NAME = { global: 'counter' };

test('a call follows a name to its next owner, and is applied once', async () => {
  const { node, clock } = testNode();
  const store = await openStore();
  let applied = 0;
  const counter = genServer({
    init: (answers) => ({ answers }),
    calls: {
      async add({ answers }, request, self) {
        const count = await transactionOnce(store, request, clock.now(), () => ++applied);
        return answers ? count : self.defer();
      },
    },
  });
  const first = await node.start(counter, false, { name: NAME });
  const reply = retrying(node).call(NAME, { type: 'add' });
  await clock.advance(100);
  node.exit(first, 'kill');
  await clock.advance(1000);
  await node.start(counter, true, { name: NAME });
  expect([await clock.run(reply), applied]).toEqual([1, 1]);
});

test('it gives up at its timeout, and at once on any other error', async () => {
  const { node, clock } = testNode();
  const via = retrying(node);
  await expect(clock.run(via.call(NAME, { type: 'add' }, { timeout: 300 }))).rejects.toMatchObject({
    code: 'noproc',
  });
  expect(clock.monotonic()).toBe(250);
  await node.start(genServer({ init: () => 0 }), undefined, { name: NAME });
  await expect(via.call(NAME, { type: 'add' })).rejects.toMatchObject({ code: 'unknown_call' });
});

/** A server that notes the order of its calls, and answers them unless it is stuck. */
function recorder(seen, isStuck = false) {
  return genServer({
    init: () => seen,
    calls: { note: (notes, { what }, self) => (isStuck ? self.defer() : notes.push(what)) },
  });
}

test('calls that wait for a new owner reach it in the order of their making', async () => {
  const { node, clock } = testNode();
  const via = retrying(node);
  const seen = [];
  const calls = [via.call(NAME, { type: 'note', what: 'clear' })];
  await clock.advance(30);
  calls.push(via.call(NAME, { type: 'note', what: 'raise' }));
  await clock.advance(30);
  await node.start(recorder(seen), undefined, { name: NAME });
  calls.push(via.call(NAME, { type: 'note', what: 'acknowledge' }));
  await clock.run(Promise.all(calls));
  expect(seen).toEqual(['clear', 'raise', 'acknowledge']);
});

test('a call that is stuck with the former owner is not overtaken', async () => {
  const { node, clock } = testNode();
  const via = retrying(node);
  const seen = [];
  await node.start(recorder([], true), undefined, { name: NAME });
  const calls = [via.call(NAME, { type: 'note', what: 'clear' })];
  node.unregister(NAME);
  await node.start(recorder(seen), undefined, { name: NAME });
  calls.push(via.call(NAME, { type: 'note', what: 'raise' }));
  await clock.run(Promise.all(calls));
  expect(seen).toEqual(['clear', 'raise']);
});
