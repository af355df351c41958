import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openStore } from 'vakt/runtime';
import { expect, onTestFinished, test } from 'vitest';
import { transactionOnce } from '../../../src/runtime/index.js';
import { Store } from '../../../src/runtime/store/store.js';
import { diskFull, fakeBackend } from '../../support/backend.js';
import { tempDir } from '../../support/fixtures.js';

function put(store, key, value) {
  return store.transaction((writes) => writes.put(store.table('t'), key, value));
}

async function reopened(backend) {
  return [...(await Store.open(backend)).table('t').entries()];
}

test('keys are ordered: numbers, then strings, then lists item by item', async () => {
  const store = await openStore();
  const keys = [2, 10, 'a', 'b', [1], [1, 2], [1, 10], [2]];
  for (const key of keys.toReversed()) await put(store, key, true);
  const table = store.table('t');
  expect(Array.from(table.entries(), ([key]) => key)).toEqual(keys);
  expect([table.next()[0], table.next([1, 3])[0], table.last()[0]]).toEqual([2, [1, 10], [2]]);
});

test('a row is copied at the call, and cannot be changed in place', async () => {
  const store = await openStore();
  const row = { tags: ['a'] };
  const written = put(store, 1, row);
  row.tags.push('b');
  await written;
  expect(store.table('t').get(1)).toEqual({ tags: ['a'] });
  expect(() => store.table('t').get(1).tags.push('c')).toThrow(TypeError);
});

test('a transaction that throws leaves nothing, and takes no other with it', async () => {
  const backend = fakeBackend();
  const store = await Store.open(backend);
  const good = put(store, 1, 'kept');
  const bad = store.transaction((writes) => {
    writes.put(store.table('t'), 1, 'lost');
    writes.put(store.table('t'), 2, () => {});
  });
  await expect(bad).rejects.toMatchObject({ code: 'bad_data' });
  await good;
  expect(await reopened(backend)).toEqual([[1, 'kept']]);
});

test('transactions made during a write share the next one, and resolve only after it', async () => {
  const backend = fakeBackend();
  const store = await Store.open(backend);
  const gates = [];
  backend.gate = () => new Promise((resolve) => gates.push(resolve));
  const done = [];
  put(store, 0, 0).then(() => done.push(0));
  await expect.poll(() => gates.length).toBe(1);
  const later = [1, 2, 3].map((key) => put(store, key, key).then(() => done.push(key)));
  gates[0]();
  await expect.poll(() => gates.length).toBe(2);
  expect(done).toEqual([0]);
  gates[1]();
  await Promise.all(later);
  expect([done, backend.writes]).toEqual([[0, 1, 2, 3], 2]);
});

test('a failed write takes back itself and what was built on it, and watchers follow', async () => {
  const backend = fakeBackend();
  const store = await Store.open(backend);
  await put(store, 'n', 1);
  const seen = [];
  store.table('t').watch((_, value) => seen.push(value));
  let later;
  backend.gate = () => {
    later = put(store, 'n', 3);
    return diskFull();
  };
  await expect(put(store, 'n', 2)).rejects.toThrow('Nothing was stored: No space left');
  await expect(later).rejects.toMatchObject({ code: 'aborted' });
  expect(seen).toEqual([2, 3, 2, 1]);
});

test('a write that landed though it failed is put right by the next one', async () => {
  const backend = fakeBackend();
  const store = await Store.open(backend);
  const { write } = backend;
  backend.write = (changes) => write(changes).then(diskFull);
  await expect(put(store, 'ghost', 1)).rejects.toThrow();
  backend.write = write;
  await put(store, 'real', 2);
  expect(await reopened(backend)).toEqual([['real', 2]]);
});

test('a request with an id runs once, and its outcome is forgotten in time', async () => {
  const store = await openStore();
  let runs = 0;
  const request = (id, now) => transactionOnce(store, { requestId: [now, id] }, now, () => ++runs);
  expect([await request('a', 0), await request('a', 0), await request('b', 0)]).toEqual([1, 1, 2]);
  await request('c', 1_000_000);
  expect(store.table('requests').size).toBe(1);
});

test('Level keeps rows and deletions across a close', async () => {
  const dataDir = tempDir();
  const first = await openStore({ dataDir });
  await Promise.all([put(first, [1, 'a/b'], { at: new Date(5) }), put(first, 2, 'gone')]);
  void first.transaction((writes) => writes.delete(first.table('t'), 2));
  await first.close();
  await expect(put(first, 3, 3)).rejects.toThrow('closed');
  const second = await openStore({ dataDir });
  onTestFinished(() => second.close());
  expect([...second.table('t').entries()]).toEqual([[[1, 'a/b'], { at: new Date(5) }]]);
});

test('a directory that is locked, unwritable or of a newer format is refused by name', async () => {
  const dir = tempDir();
  const holder = await openStore({ dataDir: join(dir, 'held') });
  onTestFinished(() => holder.close());
  await expect(openStore({ dataDir: join(dir, 'held') })).rejects.toMatchObject({
    code: 'data_dir_locked',
  });

  writeFileSync(join(dir, 'file'), '');
  await expect(openStore({ dataDir: join(dir, 'file/data') })).rejects.toMatchObject({
    code: 'data_dir_unwritable',
  });

  mkdirSync(join(dir, 'new'));
  writeFileSync(join(dir, 'new/FORMAT'), 'vakt 99\n');
  await expect(openStore({ dataDir: join(dir, 'new') })).rejects.toThrow('has format 99');
  expect(readdirSync(join(dir, 'new'))).toEqual(['FORMAT']);
});
