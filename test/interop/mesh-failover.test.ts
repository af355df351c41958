import { expect, test } from 'vitest';
import { ETCD, startEtcd } from '../support/etcd.js';
import { startSystem } from '../support/fixtures.js';
import { describeWith } from '../support/programs.js';

const cookie = 'a cookie for the failover tests';
const PATIENT = { timeout: 30_000 };

describeWith(ETCD, 'MESH in a cluster', () => {
  test('a client’s measurement and its alarm carry on through a takeover', async () => {
    const { urls } = await startEtcd();
    const peers = [];
    const join = async (name, config) => {
      const vakt = await startSystem({ name, dist: { port: 0, cookie, peers }, ...config });
      peers.push(`127.0.0.1:${vakt.dist.port}`);
      return vakt;
    };
    await join('a', { cluster: { etcd: urls } });
    const standby = await join('b', { cluster: { etcd: urls }, mesh: { builtIn: true } });
    const { mesh, eva } = await join('client', { role: 'client' });
    const alarms = () => eva.getAlarms({ name: 'meshThresholdTriggered' });
    let value = 11;
    await mesh.sample('q', () => value, { interval: 50, upper: 10 });
    await expect.poll(alarms, PATIENT).toHaveLength(1);

    await standby.cluster.takeover();
    const last = async () => (await standby.mesh.getMeasurementReport('q'))?.value;
    await expect.poll(last, PATIENT).toBe(11);
    expect(await alarms()).toMatchObject([{ count: 1 }]);
    value = 0;
    await expect.poll(alarms, PATIENT).toEqual([]);
    await expect
      .poll(() => mesh.listMeasurements('heap'), PATIENT)
      .toMatchObject([{ measId: 'heap@b', operState: 'enabled' }]);
  });
});
