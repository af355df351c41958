// The same work for Vakt, XState and nact. erlang/processes.erl has Erlang's.
import { createRequire } from 'node:module';
import { createNode, genServer, type Pid, type Self } from 'vakt/runtime';
import { type AnyActorRef, createActor, fromCallback } from 'xstate';

const RING = 1000;
/** Casts between two calls. The calls keep the mailbox short, and prove that all were handled. */
const BATCH = 1000;

/** Does something `count` times. */
export type Work = (count: number) => unknown;
/** The kinds of work. */
export type Load = 'calls' | 'casts' | 'server_ring' | 'task_ring' | 'starts';
type Contender = Partial<Record<Load, () => Work | Promise<Work>>>;

type Token = { type: 'token'; left: number; done: () => void };

const add = (state: { n: number }, { by }: { by: number }): number => (state.n += by);

/** The server of every load but the rings. */
export const counter = genServer({ init: () => ({ n: 0 }), calls: { add }, casts: { add } });

function repeat(once: () => unknown): Work {
  return async (count) => {
    for (let done = 0; done < count; done++) await once();
  };
}

function inBatches(cast: () => void, total: () => number | Promise<number>): Work {
  let sent = 0;
  return async (count) => {
    for (let batches = count / BATCH; batches > 0; batches--) {
      for (let at = 0; at < BATCH; at++) cast();
      sent += BATCH;
      if ((await total()) !== sent) throw new Error('Casts were lost.');
    }
  };
}

function laps(send: (token: Token) => void): Work {
  return (left) => new Promise<void>((done) => send({ type: 'token', left, done }));
}

/** Starts a ring, and gives its first member. */
function ring<Ref>(start: (next: () => Ref) => Ref): Ref {
  const members: Ref[] = [];
  for (let at = 0; at < RING; at++) members.push(start(() => members[(at + 1) % RING] as Ref));
  return members[0] as Ref;
}

const member = genServer({
  init: (next: Pid | undefined) => ({ next }),
  casts: {
    next: (state, { next }: { next: Pid }) => (state.next = next),
    token({ next }, { left, done }: Token, self) {
      if (left === 0) done();
      else self.cast(next as Pid, { type: 'token', left: left - 1, done });
    },
  },
});

async function relay(self: Self, next: () => Pid): Promise<never> {
  for (;;) {
    const { left, done } = (await self.receive()) as Token;
    if (left === 0) done();
    else self.send(next(), { type: 'token', left: left - 1, done });
  }
}

const vakt: Contender = {
  async calls() {
    const node = createNode();
    const server = await node.start(counter);
    return repeat(() => node.call(server, { type: 'add', by: 1 }));
  },
  async casts() {
    const node = createNode();
    const server = await node.start(counter);
    return inBatches(
      () => node.cast(server, { type: 'add', by: 1 }),
      () => node.call(server, { type: 'add', by: 0 }),
    );
  },
  async server_ring() {
    const node = createNode();
    const first = await node.start(member);
    let next = first;
    for (let size = 1; size < RING; size++) next = await node.start(member, next);
    node.cast(first, { type: 'next', next });
    return laps((token) => node.cast(first, token));
  },
  task_ring() {
    const node = createNode();
    const first = ring<Pid>((next) => node.spawn((self) => relay(self, next)));
    return laps((token) => node.send(first, token));
  },
  starts() {
    const node = createNode();
    return repeat(() => node.start(counter));
  },
};

// A callback actor is XState's lightest. It has no calls, so a request carries its own resolver.
const xstateCounter = fromCallback<{ type: 'add'; by: number; reply?: (n: number) => void }>(
  ({ receive }) => {
    const state = { n: 0 };
    receive((event) => {
      add(state, event);
      event.reply?.(state.n);
    });
  },
);

function ask(actor: AnyActorRef, by: number): Promise<number> {
  return new Promise((reply) => actor.send({ type: 'add', by, reply }));
}

const xstate: Contender = {
  calls() {
    const actor = createActor(xstateCounter).start();
    return repeat(() => ask(actor, 1));
  },
  casts() {
    const actor = createActor(xstateCounter).start();
    return inBatches(
      () => actor.send({ type: 'add', by: 1 }),
      () => ask(actor, 0),
    );
  },
  server_ring() {
    const logic = fromCallback<Token, () => AnyActorRef>(({ receive, input: next }) =>
      receive(({ left, done }) => {
        const pass = (): void => next().send({ type: 'token', left: left - 1, done });
        if (left === 0) done();
        // A receiver runs on its sender's stack, which a whole lap would overflow.
        else if (left % 100 === 0) queueMicrotask(pass);
        else pass();
      }),
    );
    const first = ring<AnyActorRef>((input) => createActor(logic, { input }).start());
    return laps((token) => first.send(token));
  },
  starts() {
    const actors: AnyActorRef[] = [];
    return (count) => {
      for (let done = 0; done < count; done++) actors.push(createActor(xstateCounter).start());
    };
  },
};

/** The part of nact that is used here. */
interface Nact {
  start(): object;
  spawn<M>(
    parent: object,
    handle: (state: number | undefined, message: M) => unknown,
    name?: string,
  ): object;
  dispatch(actor: object, message: unknown): void;
  query(actor: object, request: (sender: object) => unknown, timeout: number): Promise<number>;
}

const { start, spawn, dispatch, query } = createRequire(import.meta.url)('nact') as Nact;

// The names that nact makes up are 32 random bits, which collide among many actors.
function nactCounter(system = start(), name = 'counter'): object {
  return spawn<{ by: number; sender?: object }>(
    system,
    (n = 0, { by, sender }) => {
      if (sender) dispatch(sender, n + by);
      return n + by;
    },
    name,
  );
}

const nact: Contender = {
  calls() {
    const actor = nactCounter();
    return repeat(() => query(actor, (sender) => ({ by: 1, sender }), 5000));
  },
  casts() {
    const actor = nactCounter();
    return inBatches(
      () => dispatch(actor, { by: 1 }),
      () => query(actor, (sender) => ({ by: 0, sender }), 5000),
    );
  },
  server_ring() {
    const system = start();
    const first = ring<object>((next) =>
      spawn<Token>(system, (_, { left, done }) =>
        left === 0 ? done() : dispatch(next(), { type: 'token', left: left - 1, done }),
      ),
    );
    return laps((token) => dispatch(first, token));
  },
  starts() {
    const system = start();
    let made = 0;
    return (count) => {
      for (let done = 0; done < count; done++) nactCounter(system, `counter${++made}`);
    };
  },
};

/** What each library can do. */
export const contenders = { vakt, xstate, nact };
