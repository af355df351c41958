import { describe, expect, test } from 'vitest';
import { MAX_NODES } from '../../../src/apps/status/insight/collector.js';
import { Shelf } from '../../../src/apps/status/insight/shelf.js';
import { datagram, eventBody, farm, HEARTBEAT, REFRESH, states, values } from './support.js';

describe('the picture', () => {
  test('nodes are found, lost with their data, and found again', async () => {
    const { join, observe, clock, cut } = await farm();
    const observer = await observe();
    const news = [];
    observer.insight.watchNodes(({ node, state }) => news.push(`${node} ${state}`));
    const [east, west] = [await join('east'), await join('west')];
    for (const { status } of [east, west]) status.info('load', 1, REFRESH);
    await clock.advance(10);
    cut.add('east');
    await clock.advance(4000);
    expect(values(observer.insight.fetch())).toEqual([['west', 'load', 1]]);
    cut.clear();
    await west.node.stop();
    await clock.advance(5000);
    expect(news).toEqual(['east up', 'west up', 'east lost', 'west stopped', 'east up']);
    expect(values(observer.insight.fetch())).toEqual([['east', 'load', 1]]);
  });

  test('a restarted node takes the place of its last run; namesakes stay apart', async () => {
    const { join, observe, clock } = await farm();
    const observer = await observe();
    const first = await join('a');
    await join('a');
    await clock.advance(1000);
    expect(states(observer)).toEqual(['a up', 'a up']);
    await first.node.stop();
    await clock.advance(1000);
    expect(states(observer)).toEqual(['a up']);
  });

  test('a late collector has everything after one refresh, and knows it', async () => {
    const { join, observe, clock } = await farm();
    const { status } = await join('a', { collect: false });
    status.template('all', { ids: ['_'] });
    for (let n = 0; n < 400; n++) status.info(n, n, REFRESH);
    await clock.advance(1500);
    const { insight } = await observe();
    await clock.advance(1000);
    expect(insight.nodes()).toMatchObject([{ isComplete: false }]);
    await clock.advance(4000);
    expect(insight.nodes()).toMatchObject([{ isComplete: true, ids: 400 }]);
    expect(insight.view('all', 'all').map(({ payload }) => payload)).toEqual([
      ...Array(400).keys(),
    ]);
  });

  test('a view has what each application put in its template, on the nodes asked for', async () => {
    const { join, observe, clock } = await farm();
    const { insight } = await observe();
    for (const name of ['a', 'b']) {
      const { status } = await join(name);
      const parser = status.application('parser', { description: 'parses', version: '2' });
      parser.template('errors', { description: 'why', ids: ['deaths', ['count', '_']] });
      parser.error('deaths', name);
      parser.info('births');
      parser.count('faults');
      status.count('elsewhere');
    }
    await clock.advance(300);
    const [{ host }] = insight.nodes();
    expect(insight.templates(`b@${host}`)).toMatchObject([
      {
        node: 'b',
        name: 'errors',
        application: 'parser',
        applicationDescription: 'parses',
        version: '2',
      },
    ]);
    expect(values(insight.view('all', 'errors'))).toEqual([
      ['a', ['count', 'faults'], 1],
      ['b', ['count', 'faults'], 1],
      ['a', 'deaths', 'a'],
      ['b', 'deaths', 'b'],
    ]);
    expect(insight.view(['b'], 'errors')).toHaveLength(2);
    expect(insight.view('all', 'none')).toEqual([]);
  });

  test('an id keeps its first time, and goes when it is no longer refreshed', async () => {
    const { join, clock } = await farm();
    const { status, insight } = await join('a');
    const created = clock.now();
    status.info('id', 1, REFRESH);
    await clock.advance(2000);
    status.info('id', 2, REFRESH);
    expect(insight.fetch()).toMatchObject([{ created, time: created + 2000 }]);
    status.setLevel('error');
    await clock.advance(20_000);
    expect(insight.fetch()).toEqual([]);
  });
});

describe('memory', () => {
  test('endless ids and senders push out the longest unheard, within the capacity', () => {
    const shelf = new Shelf(100_000);
    const put = (sender, key) => shelf.put(key, { sender, content: new Uint8Array(1000) });
    for (let n = 0; n < 5000; n++) {
      put(`sender ${n % 700}`, `id ${n}`);
      put('steady', 'refreshed');
      expect(shelf.size).toBeLessThanOrEqual(100_000);
    }
    const senders = ['steady', ...Array.from({ length: 700 }, (_, n) => `sender ${n}`)];
    const held = senders.flatMap((sender) => shelf.of(sender));
    expect(held.length).toBeLessThan(100);
    expect(shelf.evicted).toBe(5001 - held.length);
    expect(held[0].sender).toBe('steady');
    for (const item of held) shelf.remove(item);
    expect(shelf.size).toBe(0);
  });

  test('an answer that would be too large is cut, and says so', async () => {
    const { observe, clock, inject } = await farm();
    const { insight } = await observe();
    inject(datagram('heartbeat', HEARTBEAT, { seq: 0 }));
    const payload = Buffer.alloc(7500);
    for (let seq = 1; seq <= 600; seq++)
      inject(datagram('event', eventBody(seq, payload), { seq }));
    await clock.advance(10);
    expect(insight.statistics().bytes).toBeGreaterThan(600 * payload.length);
    const [all, last] = [insight.fetch(), insight.fetch('all', 600)];
    expect(all.length * payload.length).toBeLessThan(4 * 2 ** 20);
    expect([all.isCut, last.isCut, last.length]).toEqual([true, undefined, 1]);
  });

  test('endless nodes do not push out those that are up', async () => {
    const { join, clock, inject } = await farm();
    const { insight } = await join('a');
    for (let n = 0; n < 2100; n++) inject(datagram('heartbeat', HEARTBEAT, { sender: `s${n}` }));
    await clock.advance(10);
    expect(insight.nodes()).toHaveLength(MAX_NODES);
    expect(insight.nodes('a')).toMatchObject([{ state: 'up' }]);
  });
});
