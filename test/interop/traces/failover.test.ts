import { expect, test } from 'vitest';
import { gather, messages, PATIENT } from '../../apps/traces/support.js';
import { ETCD, startEtcd } from '../../support/etcd.js';
import { startSystem, tempDir } from '../../support/fixtures.js';
import { describeWith } from '../../support/programs.js';

describeWith(ETCD, 'traces in a cluster', () => {
  test('a listener follows the aggregator away and back, and gets each trace once', async () => {
    const cluster = { etcd: (await startEtcd()).urls };
    const dist = { port: 0, cookie: 'a cookie for the traces' };
    const a = await startSystem({ name: 'a', dist, cluster, dataDir: tempDir() });
    const others = { dist: { ...dist, peers: [`127.0.0.1:${a.dist.port}`] } };
    const b = await startSystem({ name: 'b', ...others, cluster, dataDir: tempDir() });
    const { traces, log } = await startSystem({ name: 'c', ...others, role: 'client' });
    const { seen } = gather(traces.listen({ location: 'c' }));
    const say = async (message) => {
      traces.info(message);
      await expect.poll(() => seen.at(-1), PATIENT).toBe(message);
    };
    await say('one');
    await b.cluster.takeover();
    await say('two');
    expect(await messages(b.traces.read({ location: 'c' }))).toEqual(['two']);
    await a.cluster.takeover();
    await say('three');
    expect(seen).toEqual(['one', 'two', 'three']);
    expect(await log.getLogs()).toContainEqual(expect.objectContaining({ name: 'traces' }));
  });
});
