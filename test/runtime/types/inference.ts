// Compiled, never run. Each line under `@ts-expect-error` must fail to compile.
import {
  child,
  createNode,
  type Down,
  genEvent,
  genServer,
  genStatem,
  globalName,
  isDown,
  localName,
  type Message,
  type Self,
  supervisor,
} from 'vakt/runtime';
import { setup } from 'xstate';

type Same<A, B> =
  (<T>() => T extends A ? 1 : 2) extends <T>() => T extends B ? 1 : 2 ? true : false;
/** `is<T>()(value)` compiles only if the value has exactly the type `T`. */
declare function is<T>(): <V>(value: V, ...proof: Same<T, V> extends true ? [] : [never]) => void;

const node = createNode();
const counter = genServer({
  init: (first: number) => ({ n: first }),
  calls: {
    add: (state, { by }: { by: number }) => (state.n += by),
    read: (state) => state.n,
    text: async (state) => String(state.n),
    later: (_, __, self) => self.defer<Date>(),
    half: (state, _, self) => (state.n % 2 ? self.refuse(new Error('odd')) : state.n / 2),
  },
  casts: {
    set: (state, { to }: { to: number }) => (state.n = to),
    reset: (state) => (state.n = 0),
  },
});
const ref = await node.start(counter, 0);

is<number>()(await node.call(ref, { type: 'add', by: 2 }));
is<number>()(await node.call(localName<typeof counter>('c'), { type: 'read' }));
is<string>()(await node.call(globalName<typeof counter>('c'), { type: 'text' }));
is<Date>()(await node.call(ref, { type: 'later' }));
is<number>()(await node.call(ref, { type: 'half' }));
is<unknown>()(await node.call('untyped', { type: 'anything', goes: true }));
node.cast(ref, { type: 'reset' });
// @ts-expect-error: the probe itself
is<string>()(await node.call(ref, { type: 'read' }));
// @ts-expect-error: no such call
node.call(ref, { type: 'subtract', by: 2 });
// @ts-expect-error: a field of the wrong type
node.call(ref, { type: 'add', by: '2' });
// @ts-expect-error: a field is missing
node.call(ref, { type: 'add' });
// @ts-expect-error: a field too many
node.call(ref, { type: 'add', by: 2, times: 3 });
// @ts-expect-error: a cast is no call
node.call(ref, { type: 'reset' });
// @ts-expect-error: a call is no cast
node.cast(ref, { type: 'read' });
// @ts-expect-error: a cast with a field of the wrong type
node.cast(ref, { type: 'set', to: 'one' });
// @ts-expect-error: args of the wrong type
node.start(counter, 'zero');
// @ts-expect-error: args are missing
node.start(counter);

const ticker = genServer({
  init: (_, self) => ({ timer: self.sendInterval(1000, { type: 'tick' }), ticks: 0 }),
  calls: { ticks: (state) => state.ticks },
  info: (state, message: { type: 'tick' } | Down) => message.type === 'tick' && state.ticks++,
  terminate: (state) => state.timer.cancel(),
});
is<number>()(await node.call(await node.start(ticker), { type: 'ticks' }));

const loader = genServer({
  async init({ path }: { path: string }, self) {
    await self.sleep(1);
    return { path };
  },
  calls: { path: (state) => state.path },
});
is<string>()(await node.call(await node.start(loader, { path: '/' }), { type: 'path' }));

const job = (self: Self, delay: number): Promise<void> => self.sleep(delay);
const tree = supervisor({
  children: [
    { id: 'counter', start: counter, args: 0 },
    { id: 'ticker', start: ticker },
    { id: 'loader', start: loader, args: { path: '/' } },
    { id: 'job', start: job, args: 5 },
    { id: 'inline', start: (self) => self.sleep(1) },
    { id: 'inner', start: supervisor({ children: [] }) },
    ...[1, 2].map((args) => ({ id: `counter ${args}`, start: counter, args })),
  ],
});
supervisor({ strategy: 'simple_one_for_one', children: [{ id: 'template', start: counter }] });
// @ts-expect-error: args of the wrong type
supervisor({ children: [{ id: 'counter', start: counter, args: 'zero' }] });
// @ts-expect-error: args of the wrong type for a function
supervisor({ children: [{ id: 'job', start: job, args: 'five' }] });
// @ts-expect-error: args are missing
supervisor({ children: [{ id: 'counter', start: counter }] });
// @ts-expect-error: no such strategy
supervisor({ strategy: 'one_for_some', children: [] });
// @ts-expect-error: args of the wrong type
child({ id: 'counter', start: counter, args: 'zero' });
const root = await node.start(tree);
await node.call(root, { type: 'start_child', child: { id: 'more', start: counter, args: 1 } });
is<number>()((await node.call(root, { type: 'count_children' })).active);

const events = await node.start(genEvent<{ celsius: number }>());
await node.call(events, {
  type: 'add_handler',
  handler: { event: (_, e) => is<number>()(e.celsius) },
});
// @ts-expect-error: an event of the wrong type
node.cast(events, { type: 'notify', event: { fahrenheit: 1 } });

const machine = setup({
  types: { context: {} as { tries: number }, events: {} as { type: 'enter'; code: string } },
}).createMachine({ context: { tries: 0 } });
const lock = await node.start(genStatem(machine));
is<number>()((await node.call(lock, { type: 'enter', code: '1' })).context.tries);
// @ts-expect-error: no such event
node.cast(lock, { type: 'kick' });

node.spawn(async (self) => {
  is<Message>()(await self.receive());
  is<Down>()(await self.receive(isDown));
  is<Down | undefined>()(await self.receive(isDown, { timeout: 1 }));
  is<number>()(await self.call(ref, { type: 'read' }));
  // @ts-expect-error: no such call
  self.call(ref, { type: 'subtract' });
});

// An `init` without annotations goes with handlers that have them.
const tally = genServer({
  init: (_, self) => ({ owner: self.pid, n: 0 }),
  calls: {
    annotated: (state: { n: number }) => state.n,
    inferred: (state) => state.owner.node,
  },
});
const tallyPid = await node.start(tally);
(await node.call(tallyPid, { type: 'annotated' })) satisfies number;
(await node.call(tallyPid, { type: 'inferred' })) satisfies string;
// @ts-expect-error The reply is a string.
(await node.call(tallyPid, { type: 'inferred' })) satisfies number;
