import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { Duplicates } from '../../../src/apps/status/bus/duplicates.js';
import { datagram, eventBody, farm, HEARTBEAT, KEY, listen, states } from './support.js';

const UNICAST = { multicast: false };

describe('delivery', () => {
  test('a message that comes by two paths, or twice, is heard once', async () => {
    const { join, observe, clock } = await farm({ duplication: 0.5, jitter: 20 });
    const observer = await observe();
    const heard = listen(observer, ['n', '_']);
    const { status } = await join('a', { peers: [observer.status.endpoint] });
    for (let n = 0; n < 200; n++) status.info(['n', 0], n);
    status.info('other');
    await clock.advance(100);
    expect(heard.map(({ payload }) => payload).sort((a, b) => a - b)).toEqual([
      ...Array(200).keys(),
    ]);
    expect(observer.insight.fetch('a', ['n', 0])).toMatchObject([{ payload: 199 }]);
  });

  test('no order of messages lets one through twice', () => {
    fc.assert(
      fc.property(fc.array(fc.nat(3000), { size: 'medium' }), (numbers) => {
        const duplicates = new Duplicates();
        const taken = [...numbers, ...numbers].filter((seq) =>
          duplicates.isNew({ sender: 's', seq }),
        );
        expect(taken).toEqual([...new Set(taken)]);
      }),
      { seed: 1 },
    );
  });

  test('without multicast, either end may list the other', async () => {
    const { join, observe, clock, sent } = await farm();
    const asked = await join('asked', UNICAST);
    const observer = await observe({ ...UNICAST, peers: [asked.status.endpoint] });
    await join('teller', { ...UNICAST, peers: [observer.status.endpoint] });
    await clock.advance(30_000);
    expect(states(observer)).toEqual(['asked up', 'teller up']);
    expect(sent.filter(({ to }) => to.address !== '127.0.0.1')).toEqual([]);

    await observer.node.stop();
    await clock.advance(12_000);
    sent.length = 0;
    await clock.advance(5000);
    expect(sent.filter(({ from }) => from.port === asked.status.endpoint.port)).toEqual([]);
  });

  test('a request without its ticket gets one datagram, and no stream', async () => {
    const { join, clock, sent, inject } = await farm();
    const { status } = await join('a', UNICAST);
    inject(datagram('listen', { ticket: Buffer.alloc(16) }), status.endpoint);
    await clock.advance(5000);
    expect(sent).toHaveLength(2);
  });

  test('broken datagrams are counted, and end nothing', async () => {
    const { observe, clock, inject } = await farm();
    const { insight, reports } = await observe();
    const good = datagram('event', eventBody(['a', { b: 1 }], new Map([[1, new Date(0)]])));
    inject(datagram('heartbeat', HEARTBEAT, { seq: 0 }));
    inject(Buffer.alloc(0));
    inject(good.subarray(0, -1));
    inject(datagram('event', { ...eventBody('a'), time: 1e300 }));
    inject(Buffer.from(good).fill(2, 4, 5));
    await clock.advance(10);
    expect(insight.statistics()).toMatchObject({ malformed: 3, newerVersion: 1 });
    const changes = fc.sample(fc.tuple(fc.nat(good.length - 1), fc.nat(255)), {
      seed: 1,
      numRuns: 500,
    });
    for (const [seq, [at, byte]] of changes.entries()) {
      const body = eventBody(['a', { b: 1 }], new Map([[1, new Date(0)]]));
      inject(datagram('event', body, { seq }).fill(byte, at, at + 1));
    }
    await clock.advance(10);
    expect(insight.fetch().length).toBeGreaterThan(1);
    expect(reports).toEqual([]);
  });
});

describe('a shared key', () => {
  test('a collector with it takes only signed messages; one without hears all', async () => {
    const { join, observe, clock, inject, sent } = await farm();
    const [keyed, open] = [await observe({ key: KEY }), await observe()];
    await join('ours', { key: KEY });
    await join('theirs', { key: `not ${KEY}` });
    await join('plain');
    inject(datagram('heartbeat', HEARTBEAT, { key: KEY }).fill('m', 20, 21));
    await clock.advance(10);
    expect(states(keyed)).toEqual(['ours up']);
    expect(keyed.insight.statistics().unauthentic).toBe(3);
    expect(states(open)).toEqual(expect.arrayContaining(['ours up', 'plain up', 'theirs up']));
    expect(sent.filter(({ data }) => data.includes(KEY))).toEqual([]);
  });

  test.each([
    ['multicast', {}],
    ['unicast', UNICAST],
  ])('it allows the level to be set from afar by %s, to off and back', async (_, way) => {
    const { join, observe, clock } = await farm();
    const [a, b] = [await join('a', { key: KEY, ...way }), await join('b', { key: KEY, ...way })];
    const peers = way === UNICAST ? [a.status.endpoint, b.status.endpoint] : [];
    const { insight } = await observe({ key: KEY, ...way, peers });
    expect(await clock.run(insight.setLevel('a', 'off'))).toMatchObject([{ state: 'off' }]);
    expect([a.status.level, b.status.level]).toEqual(['off', 'info']);
    await clock.advance(60_000);
    await clock.run(insight.setLevel('all', 'debug'));
    expect([a.status.level, b.status.level]).toEqual(['debug', 'debug']);
    await expect(clock.run(insight.setLevel('c', 'off'))).rejects.toMatchObject({
      code: 'timeout',
    });
  });

  test('without it, remote control is refused at both ends', async () => {
    const { join, clock, inject } = await farm();
    const [plain, keyed] = [await join('plain'), await join('keyed', { key: KEY })];
    await expect(plain.insight.setLevel('all', 'off')).rejects.toMatchObject({ code: 'no_key' });
    inject(datagram('set_level', { target: 'all', level: 'off' }));
    inject(datagram('set_level', { target: 'plain', level: 'off' }, { key: KEY, seq: 2 }));
    await clock.advance(10);
    expect([plain.status.level, keyed.status.level]).toEqual(['info', 'info']);
  });

  test('a recorded order works neither again, nor on a later run, nor when old', async () => {
    const { join, clock, inject } = await farm();
    const order = (seq) => datagram('set_level', { target: 'a', level: 'off' }, { key: KEY, seq });
    const { status, insight } = await join('a', { key: KEY });
    inject(order(1));
    await clock.advance(10);
    expect(status.level).toBe('off');
    status.setLevel('info');
    const restarted = await join('a', { key: KEY });
    inject(order(1));
    await clock.advance(61_000);
    inject(order(2));
    await clock.advance(10);
    expect([status.level, restarted.status.level]).toEqual(['info', 'info']);
    expect(insight.statistics().stale).toBe(1);
  });
});
