import { dataKey, type Pid, type Self, type Timer } from '../../runtime/index.js';
import type { AlarmRow, EvaTables } from './tables.js';

/** What eva_server is told when the time is up for a fault. */
export type Deadline = {
  type: 'shelf_expired' | 'flapping_over' | 'owner_unreachable';
  fault: string;
};

/** How long to wait before looking again for an owner whose node is away. */
const RETRY = 5000;

/** The timers and monitors that the tables call for. They follow the tables, so none goes stale. */
export class Deadlines {
  readonly #self: Self;
  readonly #window: number;
  readonly #timers = new Map<string, Timer>();
  readonly #refs = new Map<string, number>();
  readonly #faults = new Map<number, string>();

  constructor(self: Self, { alarms, shelves }: EvaTables, flapWindow: number) {
    this.#self = self;
    this.#window = flapWindow;
    const shelfChanged = (fault: string, shelf: { until: number } | undefined): void =>
      this.#set({ type: 'shelf_expired', fault }, shelf && shelf.until - self.node.clock.now());
    for (const [fault, shelf] of shelves.entries()) shelfChanged(fault, shelf);
    for (const alarm of alarms.values()) this.#alarmChanged(alarm, undefined);
    self.own(shelves.watch(shelfChanged));
    self.own(alarms.watch((_, alarm, old) => this.#alarmChanged(alarm, old)));
  }

  /** The fault whose owner a monitor watched. */
  faultOf(ref: number): string | undefined {
    return this.#faults.get(ref);
  }

  /** Tells the server in a while to look for the owner again. */
  ownerUnreachable(fault: string): void {
    this.#set({ type: 'owner_unreachable', fault }, RETRY);
  }

  /** Monitors the owner of a fault, in place of any earlier one. */
  watchOwner(fault: string, owner: Pid | undefined): void {
    const old = this.#refs.get(fault);
    if (old !== undefined) {
      this.#self.demonitor(old);
      this.#faults.delete(old);
      this.#refs.delete(fault);
    }
    if (owner === undefined) return;
    const ref = this.#self.monitor(owner);
    this.#refs.set(fault, ref);
    this.#faults.set(ref, fault);
  }

  #alarmChanged(row: AlarmRow | undefined, oldRow: AlarmRow | undefined): void {
    const alarm = row?.cleared ? undefined : row;
    const old = oldRow?.cleared ? undefined : oldRow;
    if (!alarm?.owner && !old?.owner && !alarm?.flapping && !old?.flapping) return;
    const fault = dataKey((alarm ?? old)?.faultId);
    if (alarm?.owner !== old?.owner) {
      this.#set({ type: 'owner_unreachable', fault }, undefined);
      this.watchOwner(fault, alarm?.owner);
    }
    if (alarm?.flapping !== old?.flapping) {
      this.#set({ type: 'flapping_over', fault }, alarm?.flapping && this.#window);
    }
  }

  #set(deadline: Deadline, delay: number | undefined): void {
    const key = `${deadline.type} ${deadline.fault}`;
    this.#timers.get(key)?.cancel();
    if (delay === undefined) this.#timers.delete(key);
    else this.#timers.set(key, this.#self.sendAfter(delay, deadline));
  }
}
