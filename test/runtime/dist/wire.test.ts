import { globalName } from 'vakt/runtime';
import { seededRandom } from 'vakt/testing';
import { expect, test } from 'vitest';
import { COOKIE, cluster, recorder } from './cluster.js';

const [HELLO, CHALLENGE, REFUSAL] = [1, 2, 5];

/** Two nodes that have talked, with a record of every datagram, and a spare socket. */
async function recorded() {
  const made = await cluster(['a']);
  const { a, add, network, run } = made;
  const datagrams = [];
  network.faults.blocks = (from, to, data) => void datagrams.push({ from, to, data });
  const server = await a.node.start(recorder, undefined, { name: globalName('recorder') });
  const b = await add('b');
  b.node.cast(server, { type: 'note', value: 'confidential' });
  await run(b.node.call(server, { type: 'echo' }));
  network.faults.blocks = () => false;
  const answers = [];
  const spare = await network.bind({ address: '127.0.0.1', port: 0 }, (data) => answers.push(data));
  const step = (type) => datagrams.find(({ data }) => data[0] === type);
  const seen = () => a.node.sys.getState(server);
  return { ...made, b, server, datagrams, spare, answers, step, seen };
}

test('neither the cookie nor any content can be read on the wire', async () => {
  const { datagrams } = await recorded();
  const wire = Buffer.concat(datagrams.map(({ data }) => data));
  for (const text of [COOKIE, 'confidential', 'recorder']) expect(wire.includes(text)).toBe(false);
});

test('a whole conversation played again changes nothing', async () => {
  const { a, b, clock, datagrams, spare, seen } = await recorded();
  for (const { to, data } of datagrams) spare.send(data, to);
  await clock.advance(5000);
  expect(await seen()).toEqual(['confidential']);
  expect([a.events, b.events]).toEqual([['nodeup b'], ['nodeup a']]);
});

test('replays do not keep a dead node up, or bring it back, even from its own port', async () => {
  const { a, b, clock, crash, datagrams, network, seen } = await recorded();
  await crash(b);
  const socket = await network.bind({ address: '127.0.0.1', port: b.port }, () => {});
  const replay = async () => {
    for (const { to, data } of datagrams) if (to.port === a.port) socket.send(data, to);
    await clock.advance(500);
  };
  for (let round = 0; round < 8; round++) await replay();
  expect(a.events).toEqual(['nodeup b', 'nodedown b']);
  a.dist.disconnect('b');
  await replay();
  expect(a.dist.disconnect('b')).toBe(false);
  expect(await seen()).toEqual(['confidential']);
});

test('a datagram with any bit changed is dropped, and the true one still counts', async () => {
  const { b, clock, network, server, spare, seen } = await recorded();
  await clock.advance(20);
  const held = [];
  network.faults.blocks = (from, to, data) => from.port === b.port && held.push({ to, data }) > 0;
  b.node.cast(server, { type: 'note', value: 'true' });
  await clock.advance(0);
  const [{ to, data }] = held;
  for (let bit = 0; bit < data.length * 8; bit++) {
    const changed = Buffer.from(data);
    changed[bit >> 3] ^= 1 << (bit & 7);
    spare.send(changed, to);
  }
  await clock.advance(5);
  expect(await seen()).toEqual(['confidential']);
  spare.send(data, to);
  await clock.advance(5);
  expect(await seen()).toEqual(['confidential', 'true']);
});

test('a hello leaves no timer behind, and its answer is no larger than itself', async () => {
  const { add, clock, spare, answers, step } = await recorded();
  const lone = await add('n'.repeat(64), { peers: [] });
  await clock.advance(100);
  const timers = clock.pendingTimers;
  const { data } = step(HELLO);
  for (let count = 0; count < 100; count++)
    spare.send(data, { address: '127.0.0.1', port: lone.port });
  await clock.advance(10);
  expect(answers.map((answer) => answer[0])).toEqual(Array(100).fill(CHALLENGE));
  expect(answers[0].length).toBeLessThanOrEqual(data.length);
  expect([clock.pendingTimers, lone.dist.connections()]).toEqual([timers, []]);
});

test('a hello of another version is refused with the version that is spoken', async () => {
  const { clock, spare, answers, step } = await recorded();
  const { to, data } = step(HELLO);
  spare.send(Buffer.from(data).fill(2, 1, 2), to);
  await clock.advance(10);
  expect(answers).toEqual([Buffer.of(REFUSAL, 1, ...data.subarray(2, 18), 0)]);
});

test('noise and truncated datagrams disturb nothing, and are not logged', async () => {
  const { a, b, clock, datagrams, run, server, spare } = await recorded();
  const random = seededRandom(7);
  const byte = () => Math.floor(random() * 256);
  for (const { to, data } of datagrams) {
    for (let length = 0; length < data.length; length += 3) {
      spare.send(data.subarray(0, length), to);
      spare.send(Buffer.of(...data.subarray(0, length), ...Array.from({ length }, byte)), to);
    }
  }
  await clock.advance(100);
  expect(await run(b.node.call(server, { type: 'seen' }))).toEqual(['confidential']);
  expect([a.reports, b.reports]).toEqual([['Node b is up.'], ['Node a is up.']]);
});
