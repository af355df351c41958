import type { Pid, Store, Table } from '../../runtime/index.js';
import type { Measurement, MeasurementType, Threshold, ThresholdId } from './messages.js';

/** What a type and a measurement both have: a process that answers for them, or its end. */
export interface Supervised {
  readonly mrp?: Pid;
  /** Why it is disabled, in words. */
  readonly failure?: string;
  /** The node that runs its callbacks. The server's own if undefined. */
  readonly host?: string;
}

/** A type as it is stored. */
export type TypeRow = Omit<MeasurementType, 'instances' | 'usageState' | 'operState'> & Supervised;

/** A measurement as it is stored. With neither `mrp` nor `failure` it is still being created. */
export type MeasurementRow = Omit<Measurement, 'operState'> & Supervised;

/** A threshold as it is stored. */
export type ThresholdRow = Omit<Threshold, 'triggered'>;

/** The key of a threshold. */
export type ThresholdKey = readonly [measId: string, threshId: ThresholdId];

/** MESH's tables. Adaptations on the server's node read them; only the server writes. */
export interface MeshTables {
  readonly types: Table<string, TypeRow>;
  readonly measurements: Table<string, MeasurementRow>;
  readonly thresholds: Table<ThresholdKey, ThresholdRow>;
  /** A limit that is missing is infinite. */
  readonly watchdog: Table<'nofTypes' | 'nofMeas', number>;
}

/** Opens MESH's tables, which need no other setting up. */
export function meshTables(store: Store): MeshTables {
  return {
    types: store.table('mesh.type'),
    measurements: store.table('mesh.meas'),
    thresholds: store.table('mesh.threshold'),
    watchdog: store.table('mesh.watchdog'),
  };
}
