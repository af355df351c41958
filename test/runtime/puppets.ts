import { genServer } from 'vakt/runtime';

/** A process that only waits. Tests act through its `self`, where `ended` gives its exit reason. */
export function puppet(node, options) {
  return new Promise((resolve) => {
    node.spawn((self) => {
      resolve(Object.assign(self, { ended: node.waitForExit(self.pid) }));
      return new Promise(() => {});
    }, options);
  });
}

/** Takes every plain message that a puppet has. */
export async function inbox(self) {
  const messages = [];
  for (;;) {
    const message = await self.receive(undefined, { timeout: 0 });
    if (message === undefined) return messages;
    messages.push(message);
  }
}

/** A server whose calls and casts run the function that they carry. */
export function obedient(more = {}) {
  const run = (state, message, self) => message.run(self, state);
  return genServer({ init: () => ({}), calls: { run }, casts: { run }, ...more });
}

/** The message that has an obedient server run a function. */
export function running(run) {
  return { type: 'run', run };
}

/** A promise that never settles. */
export function forever() {
  return new Promise(() => {});
}

/** What a promise rejects with. */
export function failure(promise) {
  return promise.then(
    (value) => Promise.reject(new Error(`Expected a rejection, got ${value}`)),
    (error) => error,
  );
}

/** The inspection events of some types, from now on. */
export function collect(node, ...types) {
  const events = [];
  node.inspect((event) => types.includes(event.type) && events.push(event));
  return events;
}

/** Keeps the event loop from turning for some real milliseconds. */
export function block(duration) {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, duration);
}
