import { dataKey, type Self } from '../../runtime/index.js';
import type { Alarms, Fault } from './alarms.js';
import type { Roster } from './roster.js';
import type { MeshTables } from './tables.js';

/** The watchdog and the capacities of types: an alarm for as long as a count is over its limit. */
export class Limits {
  readonly #tables: MeshTables;
  readonly #roster: Roster;
  readonly #alarms: Alarms;
  /** What each raised alarm says. */
  readonly #raised = new Map<string, string>();
  /** The types that have changed since the last check. */
  readonly #changed = new Set<string>();

  constructor(self: Self, tables: MeshTables, roster: Roster, alarms: Alarms) {
    this.#tables = tables;
    this.#roster = roster;
    this.#alarms = alarms;
    for (const [typeId] of tables.types.entries()) this.#changed.add(typeId);
    self.own(tables.types.watch((typeId) => this.#changed.add(typeId)));
    self.own(
      tables.measurements.watch((_, row, old) => this.#changed.add((row ?? old)?.typeId as string)),
    );
  }

  /** Takes over an alarm of an earlier run. The next check clears it, or sends it again. */
  adopt(fault: Fault): void {
    const [, typeId] = fault;
    this.#raised.set(dataKey(fault), 'from an earlier run');
    if (typeof typeId === 'string') this.#changed.add(typeId);
  }

  check(): void {
    const { types, measurements, watchdog } = this.#tables;
    this.#compare(['meshTooManyTypes'], types.size, watchdog.get('nofTypes'));
    this.#compare(['meshTooManyMeasurements'], measurements.size, watchdog.get('nofMeas'));
    for (const typeId of this.#changed) {
      const { size } = this.#roster.members(typeId).all;
      this.#compare(['meshTypeCapacityExceeded', typeId], size, types.get(typeId)?.maxInstances);
    }
    this.#changed.clear();
  }

  #compare(fault: Fault, currently: number, allowed = Infinity): void {
    const key = dataKey(fault);
    const [, type] = fault;
    // A count that keeps growing is one fault, and one notification. A new limit is news.
    const news = `over ${allowed}`;
    if (currently <= allowed) {
      if (this.#raised.delete(key)) this.#alarms.clear(fault);
    } else if (this.#raised.get(key) !== news) {
      this.#raised.set(key, news);
      const cause = type === undefined ? { allowed, currently } : { type, allowed, currently };
      this.#alarms.raise(fault, { cause, extra: '' });
    }
  }
}
