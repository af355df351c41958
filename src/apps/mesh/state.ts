import {
  hasCode,
  localName,
  type Retriable,
  type Self,
  type Store,
  type Transaction,
  transactionOnce,
  VaktError,
} from '../../runtime/index.js';
import type { Alarms } from './alarms.js';
import type { Intake } from './intake.js';
import {
  type Callback,
  type InterfaceModule,
  type InterfacesProtocol,
  MESH_INTERFACES,
} from './interfaces.js';
import type { Limits } from './limits.js';
import type { Mrps } from './mrps.js';
import type { Roster } from './roster.js';
import type { MeasurementRow, MeshTables, TypeRow } from './tables.js';

/** What every request works on. */
export interface State {
  readonly self: Self;
  readonly store: Store;
  readonly tables: MeshTables;
  readonly roster: Roster;
  readonly mrps: Mrps;
  readonly alarms: Alarms;
  readonly limits: Limits;
  readonly intake: Intake;
  readonly callbackTimeout: number;
  /** The orders with a request id that are being carried out, for a repeat to join. */
  readonly underWay: Map<string, Promise<unknown>>;
  /** After a failed write, the ends of MRPs wait until this monotonic time. */
  pausedUntil: number;
}

/**
 * The handlers of some orders. They run side by side and hold no lock, so a callback can call MESH.
 * Each therefore checks again, after a callback, whatever it checked before.
 */
export type Orders<Calls extends Record<keyof Calls, { fields: unknown; reply: unknown }>> = {
  [T in keyof Calls]: (
    state: State,
    request: Calls[T]['fields'] & Retriable,
  ) => Promise<Calls[T]['reply']>;
};

/** Writes now. Resolves when that is durable, and EVA has the raises and clears that follow. */
export async function commit<T>(
  { self, store, alarms, limits }: State,
  request: Retriable,
  body: (writes: Transaction) => T,
): Promise<T> {
  // A server that has been killed leaves the tables to its successor.
  if (!self.alive) throw new VaktError('killed', 'mesh_server has ended.');
  const result = await transactionOnce(store, request, self.node.clock.now(), body).finally(() =>
    limits.check(),
  );
  await alarms.settled();
  return result;
}

type OrderOf<C extends Callback> = Parameters<NonNullable<InterfaceModule[C]>>[0];

/** Runs a callback of a type's interface module, on the node that has the module. */
export async function invoke<C extends Callback>(
  { self, callbackTimeout: timeout }: State,
  { typeId, interfaceMod, host }: Pick<TypeRow, 'typeId' | 'interfaceMod' | 'host'>,
  callback: C,
  fields: Omit<OrderOf<C>, 'node' | 'typeId'>,
): Promise<unknown> {
  const runner = localName<InterfacesProtocol>(MESH_INTERFACES, host);
  const order = { ...fields, typeId };
  try {
    return await self.call(runner, { type: 'invoke', interfaceMod, callback, order }, { timeout });
  } catch (error) {
    if (hasCode(error, 'timeout')) {
      const text = `${interfaceMod}.${callback} did not return within ${timeout} ms.`;
      throw new VaktError('function_call_timeout', text);
    }
    if (!hasCode(error, 'noconnection')) throw error;
    throw new VaktError('nodedown', `${host}, which has the module ${interfaceMod}, is away.`);
  }
}

/** Runs a callback for a measurement that has an MRP. */
export async function instruct<C extends Callback>(
  state: State,
  row: MeasurementRow,
  callback: C,
  fields: Omit<OrderOf<C>, 'node' | 'typeId' | 'mrp' | 'measId'>,
): Promise<void> {
  const { measId, typeId, mrp, host } = row;
  if (state.mrps.operState(row) === 'unconnected') {
    throw new VaktError('nodedown', `${mrp?.node}, which has the MRP of ${measId}, is away.`);
  }
  const type = { ...state.roster.type(typeId), host };
  await invoke(state, type, callback, { ...fields, mrp, measId } as never);
}
