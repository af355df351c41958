import type { Oid, RequestInfo, Row } from '../../snmp/index.js';
import type { MeasurementAdminState } from '../messages.js';
import { checkIndex, inconsistent, termCell, termIn, textCell } from './cells.js';
import type { Context } from './context.js';
import { activatedBy, serveManagedTable } from './managed-table.js';
import { RowOrder } from './row-order.js';

/** The DateAndTime of a measurement that has never been reset. */
const NEVER = Buffer.alloc(8);

async function checkRoom({ mesh }: Context, typeId: unknown, request: RequestInfo): Promise<void> {
  // A type that the same Set makes or changes has its say when the measurement is created.
  if (activatedBy(request, 'type', { typeName: typeId as string })) return;
  const type = (await mesh.listTypes()).find((other) => other.typeId === typeId);
  const isOpen = type?.adminState === 'unlocked' && type.operState === 'enabled';
  if (isOpen && type.instances < type.maxInstances) return;
  inconsistent('measType', 'There is no such type, or it takes no more measurements.');
}

/** Serves measTable. */
export function serveMeasurementTable(context: Context): void {
  const { mesh, tables } = context;
  serveManagedTable(context, {
    stem: 'meas',
    records: tables.measurements,
    defaults: { measInfo: '', measResId: '', measAdminState: 'started', measArgs: '[]' },
    keyOf: ({ measId }) => measId as string,
    indexOf: (measId) => ({ measId }),
    cells: ({ typeId, extra, resId, adminState, startArgs }, written) => ({
      measType: typeId,
      measInfo: textCell(extra),
      measResId: termCell(resId, written, 'measResId'),
      measAdminState: adminState,
      measArgs: termCell(startArgs, written, 'measArgs'),
    }),
    checkValues({ key, values }) {
      checkIndex(key.measId);
      for (const column of ['measResId', 'measArgs']) if (column in values) termIn(values, column);
    },
    checkActive(row, old, request) {
      if (!old) return checkRoom(context, row.measType, request);
      const fixed = ['measType', 'measResId'].find((column) => row[column] !== old[column]);
      if (fixed) inconsistent(fixed, `${fixed} cannot change while the row is active.`);
      const isDisabled = tables.measurements.get(row.measId as string)?.failure !== undefined;
      if (isDisabled && row.measAdminState !== old.measAdminState) {
        inconsistent('measAdminState', 'The measurement is disabled.');
      }
    },
    create: (row) =>
      mesh.createMeasurement(row.measId as string, row.measType as string, {
        extra: row.measInfo,
        resId: termIn(row, 'measResId'),
        adminState: row.measAdminState as MeasurementAdminState,
        startArgs: termIn(row, 'measArgs'),
      }),
    async update(row, changed) {
      const measId = row.measId as string;
      // The cell may be a shortened form of the arguments, so it counts only when it is set.
      const startArgs = changed('measArgs')
        ? termIn(row, 'measArgs')
        : tables.measurements.get(measId)?.startArgs;
      if (changed('measAdminState')) {
        if (row.measAdminState === 'stopped') await mesh.stopMeasurement(measId);
        else await mesh.startMeasurement(measId, startArgs);
      }
      const extra = changed('measInfo') ? row.measInfo : undefined;
      await mesh.configureMeasurement(measId, { extra, startArgs });
    },
    revive: ({ measId, failure }) => failure !== undefined && mesh.reviveMeasurement(measId),
    remove(row, changed) {
      const measId = row.measId as string;
      const { startArgs } = tables.measurements.get(measId) ?? {};
      return mesh.deleteMeasurement(
        measId,
        changed('measArgs') ? termIn(row, 'measArgs') : startArgs,
      );
    },
    isFinal: (row) => row === undefined,
  });
}

/** Serves measInfoTable. */
export function serveMeasurementInfoTable(context: Context): void {
  const { agent, mesh, tables, own } = context;
  const indexOf = (measInfoId: string): Row => ({ measInfoId });
  const order = new RowOrder(context, 'measInfoEntry', [tables.measurements], indexOf);
  const rowAt = async (measId: string): Promise<Row | undefined> => {
    const [overview] = await mesh.getOverview({ measId });
    if (!overview) return undefined;
    const { last, tidemarks } = overview;
    return {
      measInfoId: measId,
      measInfoLastVal: textCell(last?.value),
      measInfoLastValTime: textCell(last?.timeStamp),
      measInfoLastValInfo: textCell(last?.measInfo),
      measInfoMaxTideCurr: textCell(tidemarks.max.current),
      measInfoMaxTidePrev: textCell(tidemarks.max.previous),
      measInfoMinTideCurr: textCell(tidemarks.min.current),
      measInfoMinTidePrev: textCell(tidemarks.min.previous),
      measInfoLastReset: tidemarks.max.reset ?? NEVER,
    };
  };
  const next = async (after: Oid): Promise<Row | undefined> => {
    for (const measId of order.after(after)) {
      const row = await rowAt(measId);
      if (row) return row;
    }
    return undefined;
  };
  const get = ({ measInfoId }: Row): Promise<Row | undefined> => rowAt(measInfoId as string);
  own(agent.instrumentTable('OTP-MESH-MIB::measInfoTable', { get, next }));
}
