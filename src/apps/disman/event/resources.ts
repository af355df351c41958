import type { Store, Table } from '../../../runtime/index.js';
import type { Agent } from '../../snmp/index.js';
import { MAX_INSTANCES } from '../sampling/source.js';

/** The settings that a manager can change. Its Set outranks the configuration. */
export interface Controls {
  readonly sampleMinimum: number;
  readonly instanceMaximum: number;
  readonly failureNotifications: boolean;
}

/** What the triggers use, and how often they have failed, since the start. */
export interface TriggerCounters {
  instances: number;
  instancesHigh: number;
  instanceLacks: number;
  triggerFailures: number;
  eventFailures: number;
}

const CONTROLS: Record<string, keyof Controls> = {
  mteResourceSampleMinimum: 'sampleMinimum',
  mteResourceSampleInstanceMaximum: 'instanceMaximum',
  vaktFailureNotifications: 'failureNotifications',
};

const COUNTERS: Record<string, keyof TriggerCounters> = {
  mteResourceSampleInstances: 'instances',
  mteResourceSampleInstancesHigh: 'instancesHigh',
  mteResourceSampleInstanceLacks: 'instanceLacks',
  mteTriggerFailures: 'triggerFailures',
  mteEventFailures: 'eventFailures',
};

/** The limits and counters of the Event MIB. */
export class Resources {
  readonly counters: TriggerCounters = {
    instances: 0,
    instancesHigh: 0,
    instanceLacks: 0,
    triggerFailures: 0,
    eventFailures: 0,
  };
  readonly #store: Store;
  readonly #written: Table<keyof Controls, number | boolean>;
  readonly #configured: Controls;

  constructor(store: Store, configured: Controls) {
    this.#store = store;
    this.#written = store.table('disman.controls');
    this.#configured = configured;
  }

  /** The value in force. */
  control<Name extends keyof Controls>(name: Name): Controls[Name] {
    return (this.#written.get(name) as Controls[Name] | undefined) ?? this.#configured[name];
  }

  /** Takes room for one more instance. False, and counted, if there is none. */
  claim(): boolean {
    const { counters } = this;
    const limit = Math.min(this.control('instanceMaximum') || Infinity, MAX_INSTANCES);
    if (counters.instances >= limit) {
      counters.instanceLacks++;
      return false;
    }
    counters.instances++;
    counters.instancesHigh = Math.max(counters.instancesHigh, counters.instances);
    return true;
  }

  release(count: number): void {
    this.counters.instances -= count;
  }

  /** Puts all of them behind their scalars. */
  serve(agent: Agent): void {
    for (const [scalar, name] of Object.entries(CONTROLS)) {
      agent.instrumentScalar<number | boolean>(scalar, {
        get: () => this.control(name),
        set: (value) => this.#store.transaction((writes) => writes.put(this.#written, name, value)),
      });
    }
    for (const [scalar, name] of Object.entries(COUNTERS)) {
      agent.instrumentScalar(scalar, { get: () => this.counters[name] });
    }
  }
}
