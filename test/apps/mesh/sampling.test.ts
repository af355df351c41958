import { describe, expect, test } from 'vitest';
import { rateBetween } from '../../../src/apps/mesh/sampling/snmp-variable.js';
import { startSystem, startVirtualSystem, tempDir } from '../../support/fixtures.js';
import { codeOf, startMesh } from './support.js';

const values = async (mesh, measId) => (await mesh.getHistory(measId)).map(({ value }) => value);
const ids = async (mesh) => (await mesh.getOverview()).map(({ measId }) => measId);

describe('sample', () => {
  test('one call samples a function, and its thresholds see the first value', async () => {
    const { mesh, clock, alarms } = await startMesh({ bare: true });
    const readings = [99, 50, undefined, 3n];
    await mesh.sample('q', async () => readings.shift(), {
      interval: 100,
      upper: [90, 40],
      lower: 5,
    });
    await clock.advance(100);
    expect(await alarms()).toEqual(['meshThresholdTriggered q 1']);
    await clock.advance(200);
    expect(await values(mesh, 'q')).toEqual([99, 50, 3]);
    expect(await alarms()).toEqual(['meshThresholdTriggered q 2']);
  });

  test('it can be stopped, started at another interval, and deleted without a trace', async () => {
    const { mesh, clock, node } = await startMesh({ bare: true });
    await clock.advance(60_000);
    const before = [node.processes().length, clock.pendingTimers];
    let count = 0;
    await mesh.sample('q', () => ++count, { interval: 100 });
    await clock.advance(0);
    await mesh.stopMeasurement('q');
    await clock.advance(1000);
    expect(await codeOf(mesh.startMeasurement('q', ['soon']))).toBe('not_started');
    await mesh.startMeasurement('q', [500]);
    await clock.advance(1000);
    await mesh.deleteMeasurement('q');
    await clock.advance(60_000);
    expect(count).toBe(4);
    expect([node.processes().length, clock.pendingTimers]).toEqual(before);
  });

  test('a function that throws, hangs or gives NaN is logged once, and tried again', async () => {
    const { mesh, clock, reports } = await startMesh({ bare: true });
    const tries = [() => Promise.reject(new Error('no')), () => new Promise(() => {}), () => NaN];
    await mesh.sample('q', () => (tries.shift() ?? (() => 1))(), { interval: 10_000 });
    await clock.advance(59_000);
    expect(await values(mesh, 'q')).toContain(1);
    expect(reports.filter((line) => line.startsWith('The measurement'))).toEqual([
      'The measurement q has no samples: no',
      'The measurement q has samples again.',
    ]);
  });

  test('the next start revives it with the new settings and an operator’s threshold', async () => {
    const dataDir = tempDir();
    const first = await startMesh({ dataDir, bare: true });
    await first.mesh.sample('q', () => 99, { upper: 90, lower: 0 });
    await first.mesh.setUpperThreshold('q', 7, 200);
    await first.clock.advance(0);
    await first.mesh.flushReports();
    expect(await first.alarms()).toHaveLength(1);
    await first.stop();
    const { mesh, clock, alarms } = await startMesh({ dataDir, bare: true });
    expect(await alarms()).toEqual([]);
    await mesh.sample('q', () => 99, { interval: 100, upper: 100 });
    await clock.advance(100);
    expect(await values(mesh, 'q')).toEqual([99, 99]);
    expect((await mesh.getOverview())[0].thresholds).toMatchObject([
      { threshId: 1, trigger: 100 },
      { threshId: 7, trigger: 200 },
    ]);
  });

  test('it comes back by itself when its MRP is killed', async () => {
    const { mesh, clock, node } = await startMesh({ bare: true });
    await mesh.sample('q', () => 1, { interval: 100 });
    node.exit('mesh_sampler', 'kill');
    await clock.advance(2000);
    expect(await mesh.getOverview()).toMatchObject([{ operState: 'enabled', last: { value: 1 } }]);
  });

  test('it goes on when the process that takes its samples is killed', async () => {
    const { mesh, clock, node } = await startMesh({ bare: true });
    let value = 1;
    await mesh.sample('q', () => value, { interval: 100 });
    node.exit(node.processInfo('mesh_sampler').links.at(-1), 'kill');
    await clock.advance(0);
    value = 2;
    await clock.advance(200);
    expect(await mesh.getOverview()).toMatchObject([{ operState: 'enabled', last: { value: 2 } }]);
  });

  test('bad arguments and a taken id are refused, and make nothing', async () => {
    const { mesh } = await startMesh();
    await expect(mesh.sample('q', () => 1, { upper: [1, 2] })).rejects.toThrow(/upper: .*clears/);
    await expect(mesh.sample('q', () => 1, { interval: 0 })).rejects.toThrow(/interval/);
    expect(await codeOf(mesh.sample('q', 7))).toBe('badarg');
    expect(await codeOf(mesh.sample('m', () => 1))).toBe('already_created');
    expect(await ids(mesh)).toEqual(['m']);
  });
});

describe('built-in types', () => {
  test('one line measures the node, and taking it away removes the measurements', async () => {
    const dataDir = tempDir();
    const measurements = { heap: { type: 'heap', upper: 1 } };
    const first = await startSystem({
      dataDir,
      mesh: { builtIn: true, interval: 50, measurements },
    });
    expect(await ids(first.mesh)).toEqual(['cpu', 'diskSpace', 'eventLoopDelay', 'heap', 'rss']);
    const highest = async (id) => (await first.mesh.reportTidemarks(id)).max.current ?? 0;
    for (const id of ['cpu', 'diskSpace', 'heap', 'rss']) {
      await expect.poll(() => highest(id), { timeout: 20_000 }).toBeGreaterThan(0);
    }
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 150);
    await expect.poll(() => highest('eventLoopDelay'), { timeout: 20_000 }).toBeGreaterThan(100);
    expect(await highest('diskSpace')).toBeLessThanOrEqual(100);
    expect(await first.eva.getAlarms({ name: 'meshThresholdTriggered' })).toHaveLength(1);
    await first.mesh.createMeasurement('mine', 'diskSpace', { resId: dataDir });
    const nowhere = first.mesh.createMeasurement('x', 'diskSpace', { resId: `${dataDir}/none` });
    await expect(nowhere).rejects.toThrow(/ENOENT/);
    await first.stop();

    const { mesh } = await startSystem({ dataDir });
    expect(await mesh.getOverview()).toMatchObject([{ measId: 'mine', operState: 'enabled' }]);
  });

  test('a variable on another agent is read as a value or as a rate', async () => {
    const communities = [{ name: 'secret', access: 'read' }];
    const { clock, network } = await startVirtualSystem({ snmp: { port: 161, communities } });
    const variable = { type: 'snmpVariable', agent: 'far', interval: 1000 };
    const { mesh, reports } = await startVirtualSystem({
      clock,
      network,
      mesh: {
        builtIn: true,
        agents: { far: { address: '127.0.0.1', community: 'secret' } },
        measurements: {
          types: { ...variable, object: 'currentNofTypes.0' },
          ticks: { ...variable, object: 'sysUpTime.0', rate: true },
          missing: { ...variable, object: '1.3.6.1.9.9' },
        },
      },
    });
    await mesh.createMeasurement('short', 'snmpVariable', { resId: 'far/currentNofMeas.0' });
    await clock.advance(2500);
    expect(await values(mesh, 'types')).toEqual([0, 0, 0]);
    expect(await values(mesh, 'ticks')).toEqual([100, 100]);
    expect(await values(mesh, 'short')).toEqual([0]);
    expect(reports).toContain(
      'The measurement missing has no samples: The agent has no 1.3.6.1.9.9.',
    );
    const stranger = mesh.createMeasurement('x', 'snmpVariable', { resId: 'other/sysUpTime.0' });
    await expect(stranger).rejects.toThrow(/mesh.agents has no other/);
  });

  test('an agent can be asked as an SNMPv3 user', async () => {
    const user = { name: 'ops', auth: 'sha256', authPassword: 'a long password' };
    const snmp = { port: 161, users: [{ ...user, access: 'read' }] };
    const { clock, network } = await startVirtualSystem({ snmp });
    const agents = { far: { address: '127.0.0.1', user } };
    const measurements = { x: { type: 'snmpVariable', agent: 'far', object: 'currentNofMeas.0' } };
    const { mesh } = await startVirtualSystem({ clock, network, mesh: { agents, measurements } });
    const sampled = () => clock.advance(1000).then(() => values(mesh, 'x'));
    await expect.poll(sampled, { timeout: 20_000 }).toContain(0);
  });

  test('a rate survives a wrap, keeps 64 bits, and skips a restart of the agent', () => {
    const between = (type, from, to, upTime = 200) =>
      rateBetween(
        { type, value: from, time: 0, upTime: 100 },
        { type, value: to, time: 2000, upTime },
      );
    expect(between('Counter32', 2 ** 32 - 10, 10)).toBe(10);
    expect(between('Counter64', 2n ** 63n, 2n ** 63n + 6n)).toBe(3);
    expect(between('Gauge32', 10, 4)).toBe(-3);
    expect(between('Counter32', 500, 10, 5)).toBeUndefined();
  });

  test('a measurement of an unknown agent is a fault in the configuration', async () => {
    const measurements = { x: { type: 'snmpVariable', agent: 'far', object: 'sysUpTime.0' } };
    await expect(startSystem({ mesh: { measurements } })).rejects.toThrow(/measurements.x.agent/);
  });
});
