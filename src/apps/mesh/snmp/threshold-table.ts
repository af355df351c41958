import { messageOf } from '../../../runtime/index.js';
import { type Row, SnmpError } from '../../snmp/index.js';
import { checkedLevels } from '../checks.js';
import type { Threshold, ThresholdId, ThresholdStatus } from '../messages.js';
import type { ThresholdKey } from '../tables.js';
import { checkIndex, inconsistent, termCell, termIn } from './cells.js';
import type { Context } from './context.js';
import { activatedBy, serveManagedTable } from './managed-table.js';

/** Whether a threshold's id can be an index in threshTable. */
export function isThresholdIndex(threshId: ThresholdId): threshId is number {
  return typeof threshId === 'number' && threshId >= 1 && threshId <= 255;
}

function levelIn(row: Row, column: string): number {
  const level = termIn(row, column);
  if (typeof level === 'number') return level;
  throw new SnmpError('wrongValue', `${column} is a number.`, column);
}

function levelsIn(row: Row): [trigger: number, clear: number] {
  const clearedBy = row.threshVal2 === undefined ? 'threshVal1' : 'threshVal2';
  return [levelIn(row, 'threshVal1'), levelIn(row, clearedBy)];
}

function keyOf({ threshMeasId, threshId }: Row): ThresholdKey {
  return [threshMeasId as string, threshId as number];
}

/** Serves threshTable. */
export function serveThresholdTable(context: Context): void {
  const { mesh, tables } = context;
  const set = (row: Row, replace: boolean): Promise<void> => {
    const options = { status: row.threshAdminState as ThresholdStatus, replace };
    const method = row.threshType === 'upper' ? 'setUpperThreshold' : 'setLowerThreshold';
    return mesh[method](...keyOf(row), levelsIn(row), options);
  };
  serveManagedTable(context, {
    stem: 'thresh',
    records: tables.thresholds,
    defaults: { threshType: 'upper', threshVal1: '0', threshAdminState: 'enabled' },
    optional: ['threshVal2'],
    keyOf,
    indexOf: ([threshMeasId, threshId]) =>
      isThresholdIndex(threshId) ? { threshMeasId, threshId } : undefined,
    cells: ({ kind, trigger, clear, status }, written) => ({
      threshType: kind,
      threshVal1: termCell(trigger, written, 'threshVal1'),
      threshVal2: termCell(clear, written, 'threshVal2'),
      threshAdminState: status,
    }),
    checkValues({ key, values }) {
      checkIndex(key.threshMeasId);
      for (const level of ['threshVal1', 'threshVal2']) if (level in values) levelIn(values, level);
    },
    checkActive(row, _, request) {
      const [measId] = keyOf(row);
      if (!tables.measurements.has(measId) && !activatedBy(request, 'meas', { measId })) {
        inconsistent('threshStatus', 'There is no such measurement.');
      }
      try {
        checkedLevels(row.threshType as Threshold['kind'], levelsIn(row));
      } catch (error) {
        inconsistent('threshVal2', messageOf(error));
      }
    },
    create: (row) => set(row, false),
    update(row, changed) {
      if (['threshType', 'threshVal1', 'threshVal2'].some(changed)) return set(row, true);
      const method = row.threshAdminState === 'enabled' ? 'enableThreshold' : 'disableThreshold';
      return mesh[method](...keyOf(row));
    },
    remove: (row) => mesh.removeThreshold(...keyOf(row)),
    isFinal: () => false,
  });
}
