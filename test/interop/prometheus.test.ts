import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventually, measure, startConsole } from '../apps/console/support.js';
import { freePort, tempDir } from '../support/fixtures.js';
import { describeWith, launch } from '../support/programs.js';

describeWith({ promtool: 'prometheus' }, '/metrics under promtool', () => {
  test('it has alarms, measurements and runtime figures, whatever their names', async () => {
    const vakt = await startConsole();
    const odd = 'a "b"\\\n} 1\n# ü';
    await vakt.eva.registerAlarm(odd, { severity: 'critical' });
    await vakt.eva.sendAlarm(odd, { faultId: 'odd' });
    await vakt.raise('a');
    await vakt.raise('b');
    await vakt.eva.acknowledgeAlarm('a', { by: 'noc' });
    await measure(vakt, odd.replaceAll('\n', ''), [0]);
    await measure(vakt, 'load', [4]);
    await vakt.mesh.setLowerThreshold('load', 1, 0);
    vakt.mesh.measurementReport('load', -2.5);
    await vakt.mesh.flushReports();

    const { body } = await vakt.api('GET', '/metrics');
    const promtool = launch('promtool', ['check', 'metrics']);
    promtool.child.stdin.end(body);
    expect(await promtool.exited).toMatchObject({ code: 0, all: '' });
    expect(body.split('\n')).toEqual(
      expect.arrayContaining([
        'vakt_alarms_active{severity="major"} 2',
        'vakt_alarms_active{severity="minor"} 0',
        'vakt_alarms_unacknowledged{severity="major"} 1',
        'vakt_alarm_faults{name="fire"} 2',
        'vakt_events_total{name="fire"} 2',
        'vakt_measurement_value{measurement="load",type="gauge"} -2.5',
        'vakt_measurement_max{measurement="load",type="gauge"} 4',
        'vakt_threshold_triggered{measurement="load",type="gauge",threshold="1",kind="lower"} 1',
        'vakt_log_up{log="events"} 1',
        expect.stringMatching(/^vakt_processes [1-9]\d+$/),
      ]),
    );
  });
});

function alertmanager(port) {
  const dir = tempDir();
  const file = join(dir, 'alertmanager.yml');
  writeFileSync(file, 'route: { receiver: nobody }\nreceivers: [{ name: nobody }]\n');
  return launch('prometheus-alertmanager', [
    `--config.file=${file}`,
    `--storage.path=${dir}`,
    `--web.listen-address=127.0.0.1:${port}`,
    '--cluster.listen-address=',
  ]);
}

describeWith({ 'prometheus-alertmanager': 'prometheus-alertmanager' }, 'Alertmanager', () => {
  async function setUp(config = {}) {
    const port = await freePort('tcp');
    const url = `http://127.0.0.1:${port}`;
    const settings = { url, labels: { site: 'north' }, consoleUrl: 'http://127.0.0.1/vakt/' };
    const start = () =>
      startConsole({ name: 'ne1', http: undefined, alertmanager: settings, ...config });
    const alerts = async () => (await fetch(`${url}/api/v2/alerts`)).json();
    return { port, start, alerts };
  }

  test('it gets an alarm raised before it started, a graver one, and the clear', async () => {
    const { port, start, alerts } = await setUp();
    const vakt = await start();
    await vakt.raise('a', { sender: { board: 7 }, cause: 'rök' });
    await eventually(() => vakt.reports.join()).toContain('takes no alerts');
    alertmanager(port);
    const labels = { alertname: 'fire', class: 'equipment', sender: '{ board: 7 }', index: '1' };
    await eventually(alerts).toMatchObject([
      {
        labels: { ...labels, severity: 'major', instance: 'ne1', site: 'north' },
        annotations: { summary: 'fire from { board: 7 }: rök' },
        generatorURL: 'http://127.0.0.1/vakt/',
        status: { state: 'active' },
      },
    ]);
    await vakt.raise('a', { severity: 'critical' });
    await eventually(alerts).toMatchObject([{ labels: { severity: 'critical' } }]);
    await vakt.eva.clearAlarm('a');
    await eventually(alerts).toEqual([]);
  });

  test('it follows a storm, and the clear of an alarm from before a restart', async () => {
    const { port, start, alerts } = await setUp({ dataDir: tempDir() });
    alertmanager(port);
    await eventually(alerts).toEqual([]);
    const first = await start();
    await Promise.all(Array.from({ length: 600 }, (_, fault) => first.raise(fault)));
    await eventually(alerts).toHaveLength(600);
    await first.stop();
    const second = await start();
    await second.eva.reconcileAlarms({}, ({ faultId }) => faultId === 7);
    await eventually(alerts).toMatchObject([{ annotations: { fault: '7' } }]);
  });
});
