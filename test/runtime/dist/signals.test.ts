import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { decode, encode, genServer, localName, VaktError } from 'vakt/runtime';
import { describe, expect, test } from 'vitest';
import { cluster, probe, recorder } from './cluster.js';

const MB = 1024 * 1024;
const range = (length) => Array.from({ length }, (_, at) => at);

async function pair(faults) {
  const made = await cluster(['a', 'b'], faults);
  const server = await made.b.node.start(recorder, undefined, { name: 'recorder' });
  const call = (message, to = server) =>
    made.run(made.a.node.call(to, message, { timeout: Infinity }));
  return { ...made, server, call };
}

describe('messages', () => {
  test('sends, casts and calls reach a pid and a name on another node, in order', async () => {
    const { a, server, call } = await pair();
    const name = localName('recorder', 'b');
    a.node.send(server, { type: 'first' });
    a.node.cast(name, { type: 'note', value: 2 });
    a.node.send(name, { type: 'third' });
    expect(await call({ type: 'seen' }, name)).toEqual([{ type: 'first' }, 2, { type: 'third' }]);
  });

  test('a message is copied when it is sent', async () => {
    const { a, server, call } = await pair();
    const value = { bytes: Buffer.from('old') };
    a.node.cast(server, { type: 'note', value });
    value.bytes.write('new');
    expect(await call({ type: 'seen' })).toEqual([{ bytes: Buffer.from('old') }]);
  });

  test('any data comes back as the codec would give it', async () => {
    const { call } = await pair();
    const data = fc.anything({ withBigInt: true, withDate: true, withMap: true, withSet: true });
    const comesBack = async (value) => {
      expect(await call({ type: 'echo', value })).toEqual(decode(encode(value)));
    };
    await fc.assert(fc.asyncProperty(data, comesBack), { seed: 1 });
  });

  test('a call fails as a local one does', async () => {
    const { a, call, run, server } = await pair();
    const late = run(a.node.call(server, { type: 'never' }, { timeout: 50 }));
    await expect(late).rejects.toMatchObject({ code: 'timeout' });
    await expect(call({ type: 'what' })).rejects.toMatchObject({ code: 'unknown_call' });
    const crash = call({ type: 'fail', error: new VaktError('on_fire', 'Run.') });
    await expect(crash).rejects.toMatchObject({ code: 'on_fire', message: 'Run.' });
    for (const to of [server, localName('nobody', 'b'), localName('x'.repeat(2000), 'b')]) {
      await expect(call({ type: 'seen' }, to)).rejects.toMatchObject({ code: 'noproc' });
    }
    const elsewhere = call({ type: 'seen' }, localName('recorder', 'z'));
    await expect(elsewhere).rejects.toMatchObject({ code: 'noconnection' });
    expect(a.dist.connections()).toMatchObject([{ pending: 0 }]);
  });

  test('sys reads the state of a remote server', async () => {
    const { a, run, server } = await pair();
    a.node.cast(server, { type: 'note', value: 1 });
    expect(await run(a.node.sys.getState(server))).toEqual([1]);
  });

  test('what cannot be sent fails at the sender, and the connection goes on', async () => {
    const { a, run, server, call } = await pair();
    const cast = (value) => () => a.node.cast(server, { type: 'note', value });
    const withCode = (code) => expect.objectContaining({ code });
    cast('before')();
    expect(cast(() => {})).toThrow(withCode('bad_data'));
    expect(cast(Buffer.alloc(17 * MB))).toThrow(withCode('too_large'));
    expect(() => a.node.send(server, Object.assign([], { type: 'x' }))).toThrow(/plain object/);
    const paced = a.node.castWhenReady(server, { type: 'note', value: Symbol('x') });
    await expect(run(paced)).rejects.toMatchObject({ code: 'bad_data' });
    await expect(call({ type: 'closure' })).rejects.toThrow(/reply from b was not sent. callback/);
    cast('after')();
    expect(await call({ type: 'seen' })).toEqual(['before', 'after']);
    expect(a.events).toEqual(['nodeup b']);
  });

  test('16 MB arrive whole through loss', async () => {
    const { b, a, server, call } = await pair({ loss: 0.05 });
    const value = randomBytes(16 * MB);
    a.node.cast(server, { type: 'note', value });
    await call({ type: 'echo' });
    expect((await b.node.sys.getState(server))[0].equals(value)).toBe(true);
  });

  test('order holds through loss, duplication and reordering', async () => {
    const { a, clock, server, call } = await pair({ loss: 0.2, duplication: 0.2, jitter: 20 });
    for (const value of range(1500)) {
      a.node.cast(server, { type: 'note', value, filling: 'x'.repeat(value) });
      if (value % 20 === 0) await clock.advance(1);
    }
    expect(await call({ type: 'seen' })).toEqual(range(1500));
    expect(a.dist.connections()[0].retransmissions).toBeGreaterThan(0);
  });
});

describe('flow', () => {
  test('small messages share datagrams, and large ones fit the path', async () => {
    const { add, network, run } = await cluster();
    const b = await add('b', { address: '192.0.2.1' });
    const a = await add('a', { address: '192.0.2.2', peers: [b.dist.address] });
    const server = await b.node.start(recorder);
    const sizes = [];
    network.faults.blocks = (_, __, data) => void sizes.push(data.length);
    for (const value of range(1000)) a.node.cast(server, { type: 'note', value });
    await run(a.node.call(server, { type: 'echo' }));
    expect(sizes.length).toBeLessThan(50);
    await run(a.node.call(server, { type: 'echo', value: Buffer.alloc(100_000) }));
    expect(Math.max(...sizes)).toBeLessThanOrEqual(1232);
  });

  test('a sender slows down to a path that drops what it cannot carry', async () => {
    const { a, b, clock, network, server, call } = await pair({ latency: 10 });
    const counts = { carried: 0, dropped: 0, slot: 0, inSlot: 0 };
    network.faults.blocks = (_, to) => {
      if (to.port !== b.port) return false;
      const slot = Math.floor(clock.monotonic() / 20);
      counts.inSlot = slot === counts.slot ? counts.inSlot + 1 : 1;
      counts.slot = slot;
      counts[counts.inSlot > 30 ? 'dropped' : 'carried']++;
      return counts.inSlot > 30;
    };
    a.node.cast(server, { type: 'note', value: Buffer.alloc(12 * MB) });
    await call({ type: 'echo' });
    expect(counts.dropped).toBeGreaterThan(0);
    expect(counts.dropped).toBeLessThan(counts.carried / 10);
  });

  test('castWhenReady never overfills a remote mailbox', async () => {
    const { a, b, run } = await pair();
    const slow = genServer({
      init: () => [],
      casts: { note: (seen, { value }, self) => self.sleep(5).then(() => seen.push(value)) },
    });
    const server = await b.node.start(slow, undefined, { mailbox: { limit: 10 } });
    const produce = async () => {
      for (const value of range(100)) await a.node.castWhenReady(server, { type: 'note', value });
      return a.node.sys.getState(server);
    };
    expect(await run(produce())).toEqual(range(100));
  });

  test('castWhenReady waits for a jammed connection, and goes on when it is lost', async () => {
    const { a, b, clock, isolate, run, server } = await pair();
    const cast = () => a.node.castWhenReady(server, { type: 'note', value: Buffer.alloc(MB) });
    await run(cast());
    isolate(b);
    let sent = 0;
    const casts = range(5).map(() => cast().then(() => sent++));
    await clock.advance(1000);
    expect(sent).toBe(0);
    await run(Promise.all(casts));
    expect(a.events).toEqual(['nodeup b', 'nodedown b']);
  });

  test('a sender that ignores back-pressure is refused at 256 MB', async () => {
    const { a, b, isolate, server } = await pair();
    isolate(b);
    const message = { type: 'note', value: Buffer.alloc(MB) };
    const flood = () => range(260).map(() => a.node.cast(server, message));
    expect(flood).toThrow(expect.objectContaining({ code: 'overloaded' }));
    await expect(a.dist.rpc('b', 'any')).rejects.toMatchObject({ code: 'overloaded' });
    expect(a.dist.nodes()).toEqual(['b']);
  });
});

describe('links, monitors and exits', () => {
  test('an exit reaches links and monitors after the last message', async () => {
    const { a, b, clock } = await pair();
    const [watcher, worker] = [await probe(a), await probe(b, { name: 'worker' })];
    watcher.self.link(worker.pid);
    const refs = [worker.pid, localName('worker', 'b')].map((to) => watcher.self.monitor(to));
    await clock.advance(10);
    worker.self.send(watcher.pid, { type: 'last' });
    worker.self.stop('done');
    await clock.advance(10);
    expect(watcher.seen).toMatchObject([
      { type: 'last' },
      { type: 'EXIT', from: worker.pid, reason: 'done' },
      ...refs.map((ref) => ({ type: 'DOWN', ref, reason: 'done' })),
    ]);
    for (const { dist } of [a, b]) expect(dist.connections()).toMatchObject([{ pending: 0 }]);
  });

  test('kill ends a remote process, and its link ends a local one', async () => {
    const { a, b, run } = await pair();
    const [local, remote] = [await probe(a, { trapExit: false }), await probe(b)];
    local.self.link(remote.pid);
    a.node.exit(remote.pid, 'kill');
    expect(await run(a.node.waitForExit(local.pid))).toBe('killed');
  });

  test('unlink and demonitor leave nothing on either node', async () => {
    const { a, b, clock, server } = await pair();
    const { self, seen } = await probe(a);
    self.link(server);
    const ref = self.monitor(localName('recorder', 'b'));
    await clock.advance(10);
    b.node.unregister('recorder');
    self.unlink(server);
    self.demonitor(ref);
    await clock.advance(10);
    expect(b.node.processInfo(server)).toMatchObject({ links: [], monitoredBy: [] });
    for (const { dist } of [a, b]) expect(dist.connections()).toMatchObject([{ pending: 0 }]);
    expect(seen).toEqual([]);
  });

  test('a reason that cannot travel arrives as text', async () => {
    const { a, b, clock, run } = await pair();
    const worker = await probe(b);
    const ended = a.node.waitForExit(worker.pid);
    await clock.advance(10);
    worker.self.stop({ retry() {} });
    expect(await run(ended)).toContain('retry');
  });

  test('a lost node fails every link, monitor and call across it', async () => {
    const { a, b, clock, isolate, server, call } = await pair();
    const [here, there] = [await probe(a), await probe(b)];
    here.self.link(there.pid);
    here.self.monitor(server);
    await clock.advance(10);
    isolate(b);
    await expect(call({ type: 'seen' })).rejects.toMatchObject({ code: 'noconnection' });
    await clock.advance(500);
    const reason = 'noconnection';
    expect(here.seen).toMatchObject([
      { type: 'EXIT', reason },
      { type: 'DOWN', reason },
    ]);
    expect(there.seen).toMatchObject([{ type: 'EXIT', from: here.pid, reason }]);
    expect(b.node.processInfo(server).monitoredBy).toEqual([]);
  });

  test('a pid from before a restart reaches no process of the new start', async () => {
    const { a, b, add, crash, run, server, call } = await pair();
    await crash(b);
    const again = await add('b', { port: b.port });
    const twin = await again.node.start(recorder);
    expect(twin.id).toBe(server.id);
    a.node.cast(server, { type: 'note', value: 'stale' });
    a.node.exit(server, 'kill');
    await expect(call({ type: 'seen' })).rejects.toMatchObject({ code: 'noproc' });
    expect(await run(a.node.waitForExit(server))).toBe('noproc');
    expect(await call({ type: 'seen' }, twin)).toEqual([]);
  });
});

describe('procedures', () => {
  test('rpc runs an exposed function, here or there, and nothing else', async () => {
    const { a, b, run } = await pair();
    const withdraw = b.dist.expose('greet', (self, who) => `${self.node.name} greets ${who}`);
    for (const { dist } of [a, b]) {
      expect(await run(dist.rpc('b', 'greet', 'you'))).toBe('b greets you');
    }
    expect(() => b.dist.expose('greet', () => {})).toThrow(/exposed already/);
    withdraw();
    for (const name of ['greet', 'constructor', 'process.exit']) {
      await expect(run(a.dist.rpc('b', name))).rejects.toMatchObject({ code: 'undef' });
    }
    await expect(a.dist.rpc('z', 'greet')).rejects.toMatchObject({ code: 'noconnection' });
  });

  test('rpc passes on a throw, an exit and a timeout', async () => {
    const { a, b, run } = await pair();
    b.dist.expose('throw', () => Promise.reject(new VaktError('no_way', 'No.')));
    b.dist.expose('exit', (self) => self.stop('gave_up'));
    b.dist.expose('hang', (self) => self.sleep(60_000));
    for (const [name, code] of Object.entries({
      throw: 'no_way',
      exit: 'gave_up',
      hang: 'timeout',
    })) {
      await expect(run(a.dist.rpc('b', name))).rejects.toMatchObject({ code });
    }
  });

  test('spawn starts a function, linked before it runs, or a behaviour', async () => {
    const { a, b, clock, run } = await pair();
    const parent = await probe(a);
    b.dist.expose('brief', (self, reason) => self.stop(reason));
    b.dist.expose('recorder', recorder);
    const child = await run(a.dist.spawn('b', 'brief', 'done', { link: parent.pid }));
    await clock.advance(10);
    expect(parent.seen).toEqual([{ type: 'EXIT', from: child, reason: 'done' }]);
    const misuse = a.dist.spawn('b', 'brief', 'done', { link: true });
    await expect(misuse).rejects.toMatchObject({ code: 'badarg' });
    const server = await run(a.dist.spawn('b', 'recorder'));
    expect(await run(a.node.call(server, { type: 'echo', value: server.node }))).toBe('b');
  });
});
