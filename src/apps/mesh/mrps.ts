import { dataKey, type Pid, type Self } from '../../runtime/index.js';
import type { OperabilityState } from './messages.js';
import type { Supervised } from './tables.js';

/** A measurement responsible process, and what it answers for. */
export interface Mrp {
  readonly pid: Pid;
  readonly types: Set<string>;
  readonly measurements: Set<string>;
  /** Its monitor. Undefined while its node is away. */
  ref: number | undefined;
  isConnected: boolean;
}

/** The MRPs that the tables name, each with one monitor. */
export class Mrps {
  /** The nodes that went down with an MRP on them, and are not back. */
  readonly lostNodes = new Set<string>();
  readonly #self: Self;
  readonly #byPid = new Map<string, Mrp>();
  readonly #byRef = new Map<number, Mrp>();

  constructor(self: Self) {
    this.#self = self;
  }

  /** Notes that a type or a measurement has changed its MRP. */
  move(kind: 'types' | 'measurements', id: string, from?: Pid, to?: Pid): void {
    if (from?.equals(to)) return;
    if (to) this.#ensure(to)[kind].add(id);
    const left = from && this.#byPid.get(dataKey(from));
    if (!left) return;
    left[kind].delete(id);
    if (left.types.size + left.measurements.size > 0) return;
    this.#byPid.delete(dataKey(from));
    if (left.ref === undefined) return;
    this.#self.demonitor(left.ref);
    this.#byRef.delete(left.ref);
  }

  /** The MRP whose monitor has fired, unless nothing depends on it any more. */
  fired(ref: number): Mrp | undefined {
    const mrp = this.#byRef.get(ref);
    this.#byRef.delete(ref);
    if (mrp) mrp.ref = undefined;
    return mrp;
  }

  /** Monitors an MRP, unless it is monitored. */
  watch(mrp: Mrp): void {
    mrp.ref ??= this.#self.monitor(mrp.pid);
    this.#byRef.set(mrp.ref, mrp);
  }

  unconnectedOn(node: string): Mrp[] {
    return [...this.#byPid.values()].filter((mrp) => !mrp.isConnected && mrp.pid.node === node);
  }

  operState({ mrp, failure }: Supervised): OperabilityState {
    if (failure !== undefined) return 'disabled';
    const isAway = mrp && this.#byPid.get(dataKey(mrp))?.isConnected === false;
    return isAway ? 'unconnected' : 'enabled';
  }

  #ensure(pid: Pid): Mrp {
    let mrp = this.#byPid.get(dataKey(pid));
    if (!mrp) {
      mrp = { pid, types: new Set(), measurements: new Set(), ref: undefined, isConnected: true };
      this.#byPid.set(dataKey(pid), mrp);
    }
    if (mrp.isConnected) this.watch(mrp);
    return mrp;
  }
}
