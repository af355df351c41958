import { createNode, globalName, startDistribution } from 'vakt/runtime';
import { describe, expect, test } from 'vitest';
import { COOKIE, cluster, probe, recorder } from './cluster.js';

describe('joining', () => {
  test('a node that knows one peer has met them all when it has started', async () => {
    const { a, b, c } = await cluster(['a', 'b', 'c']);
    expect([a, b, c].map(({ dist }) => dist.nodes().join(''))).toEqual(['bc', 'ac', 'ab']);
  });

  test('one connection merges two meshes', async () => {
    const { a, b, add, clock, run } = await cluster(['a', 'b']);
    const c = await add('c', { peers: [] });
    const d = await add('d', { peers: [c.dist.address] });
    expect(await run(b.dist.connect(c.dist.address))).toBe('c');
    await clock.advance(100);
    for (const { dist } of [a, b, c, d]) expect(dist.nodes()).toHaveLength(3);
  });

  test('an absent peer delays the start by a second, and is met when it comes', async () => {
    const { add, clock } = await cluster();
    const a = await add('a', { port: 7001, peers: ['127.0.0.1:7001', '127.0.0.1:7002'] });
    expect(clock.monotonic()).toBe(1000);
    await clock.advance(2 * 3_600_000);
    await add('b', { port: 7002, peers: [] });
    await clock.advance(1100);
    expect(a.events).toEqual(['nodeup b']);
  });

  test('nodes that call each other at once make one connection', async () => {
    for (let seed = 1; seed <= 40; seed++) {
      const { add, clock, run } = await cluster([], { seed, jitter: 150, duplication: 0.3 });
      const [a, b] = [await add('a'), await add('b', { peers: [] })];
      await run(Promise.all([a.dist.connect(b.dist.address), b.dist.connect(a.dist.address)]));
      await clock.advance(4000);
      expect([a.events, b.events]).toEqual([['nodeup b'], ['nodeup a']]);
    }
  });

  test('connect names what went wrong, and leaves nothing running', async () => {
    const { a, add, clock, run } = await cluster(['a']);
    const stranger = await add('s', { cookie: 'another cookie', peers: [] });
    const namesake = await add('a', { peers: [] });
    const causes = {
      noconnection: '127.0.0.1:9',
      bad_cookie: stranger.dist.address,
      name_in_use: namesake.dist.address,
      badarg: 'somewhere',
    };
    for (const [code, address] of Object.entries(causes)) {
      await expect(run(a.dist.connect(address))).rejects.toMatchObject({ code });
    }
    expect(clock.pendingTimers).toBe(0);
  });

  test('a wrong cookie is reported once, without the cookie', async () => {
    const { a, add, clock } = await cluster(['a']);
    const b = await add('b', { cookie: 'another cookie' });
    await clock.advance(10_000);
    expect(b.reports).toEqual([`Cannot connect to ${a.dist.address}: it has another cookie.`]);
    expect([a.events, b.events]).toEqual([[], []]);
  });

  test('a second node of the same name does not unseat the first', async () => {
    const { a, add, clock } = await cluster(['a', 'b']);
    const second = await add('b');
    await clock.advance(10_000);
    expect(a.events).toEqual(['nodeup b']);
    expect(second.reports).toEqual([expect.stringContaining('the same name')]);
  });

  test.each([
    [{ cookie: '' }, /cookie/],
    [{ cookie: COOKIE, peers: ['host'] }, /peers.0: expected HOST:PORT/],
    [{ cookie: COOKIE, peers: ['host:70000'] }, /peers.0/],
    [{ cookie: COOKIE, address: 'everywhere' }, /address: expected an IP/],
    [{ cookie: COOKIE, pears: [] }, /pears: unknown key/],
  ])('the options %j are refused', async (options, message) => {
    await expect(startDistribution(createNode(), options)).rejects.toThrow(message);
  });

  test('a port in use is named, and another can be tried', async () => {
    const { a, clock, network } = await cluster(['a']);
    const node = createNode({ clock, network });
    const listen = (port) => startDistribution(node, { port, cookie: COOKIE });
    await expect(listen(a.port)).rejects.toMatchObject({ code: 'eaddrinuse' });
    await listen(0);
    await node.stop();
  });
});

describe('losing a node', () => {
  test('a silent node is down after about three seconds, and up when it is heard', async () => {
    const { a, b, clock, isolate } = await cluster(['a', 'b']);
    const { self, seen } = await probe(a);
    a.dist.monitorNodes(self);
    await clock.advance(60_000);
    isolate(b);
    await clock.advance(2700);
    expect(seen).toEqual([]);
    await clock.advance(600);
    expect(seen).toEqual([{ type: 'nodedown', node: 'b' }]);
    isolate();
    await clock.advance(500);
    expect(seen.at(-1)).toEqual({ type: 'nodeup', node: 'b' });
  });

  test('two seconds of silence lose no message and no connection', async () => {
    const { a, b, clock, isolate, run } = await cluster(['a', 'b']);
    const server = await b.node.start(recorder);
    isolate(b);
    const reply = a.node.call(server, { type: 'echo', value: 1 });
    await clock.advance(2000);
    isolate();
    expect(await run(reply)).toBe(1);
    expect(a.events).toEqual(['nodeup b']);
  });

  test('a node that stops is down at once, and nobody calls it', async () => {
    const { a, b, clock } = await cluster(['a', 'b']);
    await b.node.stop();
    await clock.advance(5);
    expect(a.events).toEqual(['nodeup b', 'nodedown b']);
    await clock.advance(1000);
    expect(clock.pendingTimers).toBe(0);
  });

  test.each(['the same', 'another'])('a crashed node comes back on %s port', async (which) => {
    const { a, b, add, crash } = await cluster(['a', 'b']);
    await crash(b);
    const again = await add('b', { port: which === 'another' ? 0 : b.port });
    expect(again.dist.nodes()).toEqual(['a']);
    expect(a.events).toEqual(['nodeup b', 'nodedown b', 'nodeup b']);
  });

  test('a crashed node that is not configured is given up in the end', async () => {
    const { b, clock, crash } = await cluster(['a', 'b']);
    await crash(b);
    await clock.advance(3_700_000);
    expect(clock.pendingTimers).toBe(0);
  });

  test('a path that carries heartbeats but no full datagram is reported', async () => {
    const { a, b, network, run } = await cluster(['a', 'b']);
    const server = await b.node.start(recorder);
    network.faults.blocks = (_, __, data) => data.length > 600;
    const call = a.node.call(
      server,
      { type: 'echo', value: Buffer.alloc(999) },
      { timeout: 60_000 },
    );
    await expect(run(call)).rejects.toMatchObject({ code: 'noconnection' });
    expect(a.reports).toContain('Node b is down: stalled.');
  });

  test('disconnect parts two nodes until one connects again', async () => {
    const { a, b, clock, run } = await cluster(['a', 'b']);
    expect([b.dist.disconnect('a'), b.dist.disconnect('a')]).toEqual([true, false]);
    await clock.advance(10_000);
    expect(a.dist.nodes()).toEqual([]);
    await run(a.dist.connect(b.dist.address));
    expect(b.dist.nodes()).toEqual(['a']);
  });
});

test('a hidden node uses its peer, and the mesh takes no notice of it', async () => {
  const { a, b, add, clock, isolate, run } = await cluster(['a', 'b']);
  const shell = await add('shell', { hidden: true });
  const c = await add('c');
  await run(a.node.start(recorder, undefined, { name: globalName('first') }));
  expect(await run(shell.node.call(globalName('first'), { type: 'echo', value: 1 }))).toBe(1);
  expect([shell, a, b, c].map(({ dist }) => dist.nodes().join(''))).toEqual([
    'a',
    'bc',
    'ac',
    'ab',
  ]);
  expect(a.dist.connections().at(-1)).toMatchObject({ node: 'shell', hidden: true });

  isolate(shell);
  const before = clock.monotonic();
  await run(a.node.start(recorder, undefined, { name: globalName('second') }));
  expect(clock.monotonic() - before).toBeLessThan(100);
  await clock.advance(5000);
  expect(a.events).toEqual(['nodeup b', 'nodeup c']);
});
