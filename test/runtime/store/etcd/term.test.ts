import { once } from 'node:events';
import { VirtualClock } from 'vakt/testing';
import { expect, test } from 'vitest';
import { Term } from '../../../../src/runtime/store/etcd/term.js';

test('a term ends when etcd renews its lease but takes no write', async () => {
  const clock = new VirtualClock();
  const holder = { lease: '7', create_revision: '1' };
  const etcd = {
    settings: { lease: 3000 },
    key: (name) => Buffer.from(name),
    grant: async () => holder.lease,
    renew: async () => clock.monotonic(),
    txn: async () => ({ responses: [{ response_range: { kvs: [holder] } }] }),
  };
  const term = await Term.campaign(etcd, clock, 'a', false, new AbortController().signal);
  etcd.txn = (_, signal) => once(signal, 'abort').then(() => signal.throwIfAborted());
  const writing = term.write([]).catch((error) => error.message);
  await clock.advance(19_000);
  expect(term.signal.aborted).toBe(false);
  await clock.advance(1000);
  expect(term.signal.aborted).toBe(true);
  expect(await writing).toContain('took no write');
});
