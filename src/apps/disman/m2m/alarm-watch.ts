import type { Self, Store } from '../../../runtime/index.js';
import { type Agent, type Oid, type Row, toVarbind, type Varbind } from '../../snmp/index.js';
import type { Definition } from '../rows/definitions.js';
import type { PairState } from '../sampling/crossing.js';
import { Failure } from '../sampling/failure.js';
import { instanceFor, objectsOf } from '../sampling/notification-objects.js';
import { type Reading, toInteger32, wholeOf } from '../sampling/readings.js';
import type { Sampler } from '../sampling/sampler.js';
import type { Source } from '../sampling/source.js';
import { crossAlarm, periodValue, withReading } from './alarm-rules.js';
import type { Contexts } from './contexts.js';
import type { Informer } from './informer.js';
import type { M2mAlarm, M2mTables } from './tables.js';

/** What the alarms of one agent share. */
export interface M2mContext {
  readonly agent: Agent;
  readonly store: Store;
  readonly sampler: Sampler;
  readonly tables: M2mTables;
  readonly contexts: Contexts;
  readonly informer: Informer;
}

/** One row of snmpAlarmTable at work. */
export class AlarmWatch {
  readonly #context: M2mContext;
  readonly #self: Self;
  readonly #row: Definition<M2mAlarm>;
  #readings: Reading[] = [];
  #thresholds: PairState | undefined;
  #isFirst = true;
  #isBusy = false;

  constructor(context: M2mContext, self: Self, row: Definition<M2mAlarm>) {
    this.#context = context;
    this.#self = self;
    this.#row = row;
  }

  /** Takes a reading and acts on it, unless the last one is still under way. */
  async sample(): Promise<void> {
    if (this.#isBusy) {
      // A delta across the gap would cover more than one period.
      this.#readings = [];
      return;
    }
    this.#isBusy = true;
    const outcome = await this.#read();
    if (!this.#self.alive) return;
    // The first reading only opens a period. The program may not even serve the variable yet.
    if (this.#isFirst) this.#readings = typeof outcome === 'string' ? [] : [outcome];
    else if (outcome === 'unavailable') await this.#giveUp();
    else if (outcome === 'silent') this.#forget();
    else await this.#test(outcome);
    this.#isFirst = false;
    this.#isBusy = false;
  }

  #source(): Source | undefined {
    const { contexts, sampler } = this.#context;
    const { cells, maker } = this.#row;
    const place = contexts(cells.contextIdentity);
    if (!place?.target) return place && sampler.local(maker, place.context);
    return sampler.remote(maker, place.target, place.context);
  }

  async #read(): Promise<Reading | 'unavailable' | 'silent'> {
    try {
      const reading = await this.#source()?.read(this.#row.cells.snmpAlarmVariable);
      return reading && wholeOf(reading.varbind) !== undefined ? reading : 'unavailable';
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      return error.code === 'authorizationError' ? 'unavailable' : 'silent';
    }
  }

  async #test(reading: Reading): Promise<void> {
    const { cells } = this.#row;
    this.#readings = withReading(this.#readings, reading);
    const value = periodValue(cells, this.#readings);
    if (value === undefined) return;
    this.#context.tables.values.set(this.#row, toInteger32(value));
    this.#thresholds = crossAlarm(cells, this.#thresholds, value);
    if (this.#thresholds.fired === 'rising') await this.#fire(cells.snmpAlarmRisingEventIndex);
    if (this.#thresholds.fired === 'falling') await this.#fire(cells.snmpAlarmFallingEventIndex);
  }

  #forget(): void {
    this.#readings = [];
    this.#context.tables.values.delete(this.#row);
  }

  async #giveUp(): Promise<void> {
    const { store, tables } = this.#context;
    const { cells } = this.#row;
    await this.#fire(cells.snmpAlarmUnavailableEventIndex);
    if (!this.#self.alive) return;
    await store.transaction((writes) => tables.alarms.remove(writes, cells));
  }

  async #fire(snmpEventIndex: number): Promise<void> {
    const { agent, tables, informer } = this.#context;
    const event = tables.events.active({ snmpEventIndex });
    if (!event) return;
    const oid = event.cells.snmpEventID;
    const index = tables.alarms.indexOf(this.#row.cells);
    const own: Row = { ...this.#row.cells, snmpAlarmValue: tables.values.get(this.#row) };
    const varbinds: Varbind[] = [];
    for (const object of objectsOf(agent, oid)) {
      const at = instanceFor(object, index);
      const value = own[object.name];
      const varbind =
        value === undefined ? await this.#other(at, event) : toVarbind(object, at, value);
      if (varbind) varbinds.push(varbind);
    }
    if (this.#self.alive) informer.fire(event.cells, { oid, upTime: agent.upTime, varbinds });
  }

  /** An object of the notification that is not in the alarm's row, if both makers may read it. */
  async #other(oid: Oid, { maker }: Definition): Promise<Varbind | undefined> {
    const source = this.#context.sampler.local(this.#row.maker, '');
    if (!source.isOpenTo(maker, 'read', oid)) return undefined;
    const [varbind] = await source.get([oid]).catch(() => []);
    return varbind;
  }
}
