import { globalName, supervisor } from 'vakt/runtime';
import { expect, test } from 'vitest';
import { Distribution } from '../../../src/runtime/index.js';
import { testNode } from '../../support/fixtures.js';
import { COOKIE, cluster, probe, recorder } from './cluster.js';

const name = globalName('boss');
const claim = ({ node }) => node.start(recorder, undefined, { name });
const owners = (...members) => members.map(({ node }) => node.whereis(name)?.node);

test('every node knows a name once it is registered, and forgets it with its owner', async () => {
  const { a, b, c, add, clock, run } = await cluster(['a', 'b', 'c']);
  const pid = await run(claim(b));
  const d = await add('d');
  expect(owners(a, b, c, d)).toEqual(['b', 'b', 'b', 'b']);
  expect(await run(d.node.call(name, { type: 'echo', value: 1 }))).toBe(1);
  await expect(claim(c)).rejects.toMatchObject({ code: 'already_started', cause: pid });
  b.node.exit(pid, 'kill');
  await clock.advance(10);
  for (const { node } of [a, b, c, d]) expect(node.registered().global).toEqual([]);
});

test('of nodes that register a name at once, exactly one gets it', async () => {
  for (let seed = 1; seed <= 20; seed++) {
    const { a, b, c, run } = await cluster(['a', 'b', 'c'], { seed, jitter: 30, loss: 0.1 });
    const results = await run(Promise.allSettled([c, a, b].map(claim)));
    const winners = results.flatMap(({ value }) => value?.node ?? []);
    expect(owners(a, b, c).map((owner) => [owner])).toEqual([winners, winners, winners]);
  }
});

test('a supervisor restarts a child under its global name', async () => {
  const { a, b, clock, run } = await cluster(['a', 'b']);
  await run(a.node.start(supervisor({ children: [{ id: 'boss', start: recorder, name }] })));
  const first = b.node.whereis(name);
  b.node.exit(name, 'kill');
  await clock.advance(50);
  expect(owners(b)).toEqual(['a']);
  expect(first.equals(b.node.whereis(name))).toBe(false);
});

test('a process that ends while it registers does not hold up the next', async () => {
  const { a, b, run } = await cluster(['a', 'b']);
  const first = await probe(a);
  const abandoned = a.node.register(name, first.pid).catch(() => {});
  first.self.stop();
  const second = await run(claim(a));
  await abandoned;
  expect(b.node.whereis(name)).toEqual(second);
});

test('when a partition heals the older owner keeps the name, and the other is told', async () => {
  const { a, b, c, clock, isolate, run } = await cluster(['a', 'b', 'c']);
  const winner = await run(claim(c));
  isolate(c);
  await clock.advance(4000);
  const loser = await run(claim(a));
  expect(owners(a, b, c)).toEqual(['a', 'a', 'c']);
  isolate();
  await clock.advance(1000);
  expect(owners(a, b, c)).toEqual(['c', 'c', 'c']);
  const told = { type: 'global_name_conflict', name: 'boss', winner };
  expect(await a.node.sys.getState(loser)).toEqual([told]);
  await run(a.node.register(globalName('deputy'), loser));
});

test('registration outlasts a node that dies without answering', async () => {
  const { a, b, c, isolate, run } = await cluster(['a', 'b', 'c']);
  isolate(c);
  await run(claim(a));
  expect(owners(a, b)).toEqual(['a', 'a']);
});

test('a higher rank takes a name at once from a frozen owner, who is told on waking', async () => {
  const { a, b, c, clock, isolate } = await cluster(['a', 'b', 'c']);
  a.dist.setRank(5);
  const old = await claim(a);
  await clock.advance(10);
  isolate(a);
  b.dist.setRank(9, ['boss']);
  await claim(b);
  await clock.advance(10);
  expect(owners(a, b, c)).toEqual(['a', 'b', 'b']);
  await clock.advance(10_000);
  isolate();
  await clock.advance(1000);
  expect(owners(a, b, c)).toEqual(['b', 'b', 'b']);
  expect(await a.node.sys.getState(old)).toMatchObject([{ type: 'global_name_conflict' }]);
  await expect(claim(a)).rejects.toMatchObject({ code: 'already_started' });
});

test('a rank covers only the names that it was given for', async () => {
  const { a, b, run } = await cluster(['a', 'b']);
  await run(claim(a));
  b.dist.setRank(9, ['other']);
  await expect(claim(b)).rejects.toMatchObject({ code: 'already_started' });
  expect(() => b.dist.setRank('9')).toThrow(/whole number/);
});

test('a name from before the node was distributed is announced', async () => {
  const { a, clock, network, run } = await cluster(['a']);
  const late = testNode({ name: 'late', clock, network });
  await claim(late);
  const options = { port: 0, cookie: COOKIE, peers: [a.dist.address] };
  await run(new Distribution(late.node).listen(options));
  expect(owners(a)).toEqual(['late']);
});
