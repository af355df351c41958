import { expect, test } from 'vitest';
import { eventually, openStream, startConsole } from '../apps/console/support.js';
import { ETCD, startEtcd } from '../support/etcd.js';
import { tempDir } from '../support/fixtures.js';
import { describeWith } from '../support/programs.js';

async function startTwo(config = {}) {
  const cluster = { etcd: (await startEtcd()).urls };
  const dist = { port: 0, cookie: 'a cookie for the takeover tests', timeout: 60_000 };
  const join = (name, peers) =>
    startConsole({ ...config, name, cluster, dataDir: tempDir(), dist: { ...dist, peers } });
  const a = await join('a', []);
  return { a, b: await join('b', [a.dist.address]) };
}

describeWith(ETCD, 'a takeover', () => {
  test('the logs and both consoles follow it, there and back', async () => {
    const { a, b } = await startTwo({
      log: { eventLogs: { fires: { filter: { names: ['fire'] } } } },
    });
    const logged = async ({ log }) => (await log.latest('fires')).map(({ data }) => data.faultId);
    const streams = [await openStream(a), await openStream(b)];
    const shown = async (faultId) => {
      for (const { until } of streams) {
        for (let events = []; !JSON.stringify(events).includes(faultId); )
          events = await until('alarm');
      }
    };
    await b.raise('first');
    await eventually(() => logged(b)).toEqual(['first']);
    await b.log.setAdminStatus('mesh_events', 'down');

    await b.cluster.takeover();
    await a.raise('second');
    await shown('second');
    await eventually(() => logged(a)).toEqual(['second']);
    for (const { api } of [a, b]) {
      const { body } = await api('GET', '/api/logs');
      expect(body).toContainEqual(expect.objectContaining({ name: 'fires', records: 1 }));
      expect(body).toContainEqual(
        expect.objectContaining({ name: 'mesh_events', adminStatus: 'down' }),
      );
    }

    await a.cluster.takeover();
    await b.raise('third');
    await shown('third');
    await eventually(() => logged(b)).toEqual(['first', 'third']);

    // A key that etcd cannot take must not stay in the way of later writes.
    const huge = Buffer.alloc(200_000);
    await a.raise(huge);
    const shelving = a.eva.shelveAlarm(huge, { by: 'ops', until: Date.now() + 60_000 });
    const outcome = await shelving.catch((error) => error.code);
    await a.raise('fourth');
    expect(outcome).toBe('bad_data');
  });
});
