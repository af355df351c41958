import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { freePort, startSystem, tempDir } from '../support/fixtures.js';
import { indexOf } from '../support/monitored.js';
import { COMMUNITIES, NET_SNMP, netSnmp, netSnmpEnv, snmptrapd } from '../support/net-snmp.js';
import { describeWith, launch, launchVakt } from '../support/programs.js';

/** Two integers that snmpd lets a manager write. */
const LOAD = '.1.3.6.1.4.1.8072.9999.7.1';
const BRAKE = '.1.3.6.1.4.1.8072.9999.7.2';

/** Debian's snmpd, as the remote device. */
async function snmpd() {
  const dir = tempDir();
  const port = await freePort();
  const file = join(dir, 'device.conf');
  const instances = [`${LOAD}.1`, `${LOAD}.2`, `${BRAKE}.1`, `${BRAKE}.2`];
  const lines = instances.map((oid) => `override -rw ${oid} integer 50`);
  writeFileSync(file, ['rwcommunity private 127.0.0.1', 'sysName switch', ...lines, ''].join('\n'));
  const args = ['-f', '-Lo', '-C', '-c', file, '-I', '-smux', '-m', '', `udp:127.0.0.1:${port}`];
  await launch('snmpd', args, { env: netSnmpEnv(dir) }).waitFor(/NET-SNMP version/);
  return { port, ...netSnmp(port) };
}

/** A Vakt between snmpd and snmptrapd. */
async function between(config) {
  const [device, trapd] = [await snmpd(), await snmptrapd()];
  const targets = [
    { address: '127.0.0.1', port: trapd.port, community: 'public' },
    {
      name: 'switch',
      address: '127.0.0.1',
      port: device.port,
      community: 'private',
      tags: ['lan'],
      timeout: 10_000,
    },
  ];
  const vakt = await startSystem({
    ...config,
    snmp: { port: 0, communities: COMMUNITIES, targets },
  });
  return { vakt, device, trapd, tools: netSnmp(vakt.snmp.endpoint.port) };
}

/** Runs snmpset on the cells of one row. A value is `[type, text]`, or text that the MIB types. */
async function setRow(tools, index, cells) {
  const args = Object.entries(cells).flatMap(([name, value]) => [
    `${name}.${index}`,
    ...(Array.isArray(value) ? value : ['=', String(value)]),
  ]);
  expect(await tools.set(...args)).toMatchObject({ code: 0, stderr: '' });
}

describeWith({ ...NET_SNMP, snmpd: 'snmpd' }, 'distributed monitoring under Net-SNMP', () => {
  test('a trigger made with snmpset watches snmpd, tells snmptrapd and sets snmpd', async () => {
    const { device, trapd, tools } = await between({ disman: {} });
    await setRow(tools, `2.109.101.1.120.1`, {
      mteObjectsID: 'sysName.0',
      mteObjectsEntryStatus: 'createAndGo',
    });
    await setRow(tools, indexOf('me', 'brake'), {
      mteEventActions: ['b', 'notification set'],
      mteEventNotification: 'mteTriggerRising',
      mteEventNotificationObjectsOwner: 'me',
      mteEventNotificationObjects: 'x',
      mteEventSetObject: BRAKE,
      mteEventSetObjectWildcard: 'true',
      mteEventSetValue: 7,
      mteEventSetTargetTag: 'lan',
      mteEventEnabled: 'true',
      mteEventEntryStatus: 'createAndGo',
    });
    const row = indexOf('me', 'load');
    await setRow(tools, row, { mteTriggerEntryStatus: 'createAndWait' });
    await setRow(tools, row, {
      mteTriggerTest: ['b', 'threshold'],
      mteTriggerValueID: LOAD,
      mteTriggerValueIDWildcard: 'true',
      mteTriggerTargetTag: 'lan',
      mteTriggerFrequency: 1,
      mteTriggerEnabled: 'true',
    });
    await setRow(tools, row, {
      mteTriggerThresholdRising: 80,
      mteTriggerThresholdFalling: 20,
      mteTriggerThresholdRisingEventOwner: 'me',
      mteTriggerThresholdRisingEvent: 'brake',
      vaktTriggerAlarmWhile: 'rising',
    });
    await setRow(tools, row, { mteTriggerEntryStatus: 'active' });

    await device.set(`${LOAD}.2`, 'i', '95');
    await trapd.waitFor(
      /mteTriggerRising.*Trigger.0 = STRING: load.*TargetName.0 = STRING: switch.*9999\.7\.1\.2/,
    );
    await trapd.waitFor(/mteHotValue.0 = INTEGER: 95.*sysName.0 = STRING: switch/);
    await trapd.waitFor(/vaktAlarm\b.*triggerAlarm/);
    const brakes = async () => (await device.get(`${BRAKE}.1`, `${BRAKE}.2`)).stdout;
    await expect.poll(brakes, { timeout: 30_000 }).toMatch(/INTEGER: 50\n.*INTEGER: 7\n/);
    await device.set(`${LOAD}.2`, 'i', '5');
    await trapd.waitFor(/alarmCleared/);

    const walk = await tools.walk('dismanEventMIB');
    expect(walk.stdout).toContain(`mteTriggerThresholdRising."me".'load' = INTEGER: 80`);
    expect(walk.stdout).toContain('mteResourceSampleInstances.0 = Gauge32: 2 ');
    expect(walk.stdout + walk.stderr).not.toMatch(/Wrong Type|Error/);
  });

  test('an M2M alarm made with snmpset watches snmpd and informs snmptrapd', async () => {
    const contexts = [{ identity: '1.3.7', target: 'switch' }];
    const { device, trapd, tools } = await between({ disman: { m2m: { contexts } } });
    for (const [index, snmpEventID] of [
      'snmpRisingAlarm',
      'snmpObjectUnavailableAlarm',
    ].entries()) {
      expect((await tools.get('snmpEventNextIndex.0')).stdout).toContain(`INTEGER: ${index + 1}`);
      await setRow(tools, index + 1, { snmpEventID, snmpEventStatus: 'createAndGo' });
      await setRow(tools, `${index + 1}.2.0.0`, { snmpEventNotifyStatus: 'createAndGo' });
    }
    for (const index of [1, 9]) {
      await setRow(tools, `3.1.3.7.${index}`, {
        snmpAlarmVariable: `${LOAD}.${index}`,
        snmpAlarmInterval: 1,
        snmpAlarmSampleType: 'absoluteValue',
        snmpAlarmRisingThreshold: 80,
        snmpAlarmFallingThreshold: 20,
        snmpAlarmRisingEventIndex: 1,
        snmpAlarmFallingEventIndex: 0,
        snmpAlarmUnavailableEventIndex: 2,
        snmpAlarmStatus: 'createAndGo',
      });
    }
    await device.set(`${LOAD}.1`, 'i', '95');
    await trapd.waitFor(/snmpRisingAlarm.*snmpAlarmValue\S* = INTEGER: 95/);
    await trapd.waitFor(/snmpObjectUnavailableAlarm.*9999\.7\.1\.9/);
    const statuses = async () => (await tools.walk('snmpAlarmStatus')).stdout.trim().split('\n');
    await expect.poll(statuses, { timeout: 30_000 }).toHaveLength(1);
  });

  test.each(['1', '2c'])(
    'snmptrapd in v%s hears the pin close, and snmpset opens it',
    async (version) => {
      const trapd = await snmptrapd();
      const targets = [{ address: '127.0.0.1', port: trapd.port, version, community: 'public' }];
      const { snmp } = await startSystem({
        alerts: {},
        snmp: { port: 0, communities: COMMUNITIES, targets },
      });
      const tools = netSnmp(snmp.endpoint.port, { auth: [`-v${version}`, '-c', 'private'] });
      await setRow(tools, 0, { maxAlertsPerTime: 3, windowTime: 3600 });
      for (let n = 0; n < 5; n++) snmp.notify('warmStart');
      await trapd.waitFor(
        version === '1'
          ? /feedback Enterprise Specific Trap \(\S*alertsDisabled\)/
          : /alertsDisabled/,
      );
      expect(trapd.output.all.match(/warm ?Start/gi)).toHaveLength(3);

      await setRow(tools, 2, { alertId: 2 });
      const { stdout } = await tools.walk('alertData');
      expect(stdout.match(/alertData\.\d+(?= = OPAQUE: 30)/g)).toEqual(
        [1, 3, 4, 5, 6].map((id) => `alertData.${id}`),
      );
      await setRow(tools, 0, { alertsEnabled: 1 });
      snmp.notify('authenticationFailure');
      await trapd.waitFor(/authentication ?Failure/i);
    },
  );

  test("the demo has all three on, and they shadow none of EVA's names", async () => {
    const trap = `127.0.0.1:${await freePort()}`;
    const demo = launchVakt([
      'start',
      '--demo',
      '--snmp-port',
      '0',
      '--http-port',
      '0',
      '--trap',
      trap,
    ]);
    const [, port] = await demo.waitFor(/^vakt ready.* snmp 127.0.0.1:(\d+)/m);
    const reader = netSnmp(port, { auth: ['-v2c', '-c', 'public'] });
    const walked = async (name) => (await reader.walk(name)).stdout;
    expect(await walked('feedback')).toMatch(/alertsEnabled.0 = INTEGER: 1/);
    expect(await walked('mteTriggerEntryStatus')).toMatch(/'boards' = INTEGER: active/);
    expect(await walked('snmpAlarmStatus')).toMatch(/= INTEGER: active/);
    expect(await walked('alarmTable')).toMatch(/^OTP-EVA-MIB::/);
    expect(await walked('eventTable')).toMatch(/^OTP-EVA-MIB::/);
    expect(await walked('alertId')).toContain('alertId.1 ');
    await setRow(netSnmp(port), 1, { alertId: 1 });
    expect(await walked('alertId')).not.toContain('alertId.1 ');
  });
});
