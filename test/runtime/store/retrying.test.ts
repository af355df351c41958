import { genServer, openStore, retrying, transactionOnce } from 'vakt/runtime';
import { expect, test } from 'vitest';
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
