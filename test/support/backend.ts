/** A back end in memory whose writes can be held and made to fail. */
export function fakeBackend(rows = new Map()) {
  const backend = {
    rows,
    writes: 0,
    /** Runs before each write lands. */
    gate: async () => {},
    async *load() {
      yield* rows;
    },
    async write(changes) {
      backend.writes++;
      await backend.gate();
      for (const [key, bytes] of changes) {
        if (bytes === undefined) rows.delete(key);
        else rows.set(key, Buffer.from(bytes));
      }
    },
    async close() {},
  };
  return backend;
}

export function diskFull() {
  return Promise.reject(new Error('No space left on device'));
}
