import type { MeasurementOverview, Mesh } from '../../mesh/index.js';
import { allMeasurements } from '../pages/measurements/overview.js';
import { counter, type Family, gauge, type Sample } from './family.js';

function labelsOf({ measId, typeId }: MeasurementOverview): Record<string, string> {
  return { measurement: measId, type: typeId };
}

/** Each measurement's last value, tide-marks and thresholds, and MESH's counts of reports. */
export async function measurementFamilies(mesh: Mesh): Promise<Family[]> {
  const { reports, dropped } = await mesh.getStatistics();
  const all: MeasurementOverview[] = [];
  for await (const measurement of allMeasurements(mesh)) all.push(measurement);
  const each = (read: (measurement: MeasurementOverview) => number | undefined): Sample[] =>
    all.flatMap((measurement): Sample[] => {
      const value = read(measurement);
      return value === undefined ? [] : [[labelsOf(measurement), value]];
    });
  const triggered = all.flatMap((measurement) =>
    measurement.thresholds.map((level): Sample => {
      const labels = { ...labelsOf(measurement), threshold: `${level.threshId}`, kind: level.kind };
      return [labels, Number(level.triggered)];
    }),
  );
  const values = each(({ last }) => last?.value);
  const highs = each(({ tidemarks }) => tidemarks.max.current);
  const lows = each(({ tidemarks }) => tidemarks.min.current);
  const running = each((one) =>
    Number(one.adminState === 'started' && one.operState === 'enabled'),
  );
  const drops = Object.entries(dropped).map(([reason, count]): Sample => [{ reason }, count]);
  return [
    gauge('vakt_measurement_value', 'The last value reported.', values),
    gauge('vakt_measurement_max', 'The highest value since the tide-marks were reset.', highs),
    gauge('vakt_measurement_min', 'The lowest value since the tide-marks were reset.', lows),
    gauge('vakt_measurement_running', 'Whether it is started and enabled.', running),
    gauge('vakt_threshold_triggered', "Whether a threshold's alarm is raised.", triggered),
    counter('vakt_measurement_reports_total', 'Reports taken.', reports),
    counter('vakt_measurement_reports_dropped_total', 'Reports not taken.', drops),
  ];
}
