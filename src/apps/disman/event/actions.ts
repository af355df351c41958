import type { Self } from '../../../runtime/index.js';
import { type Oid, type Row, toVarbind, type Varbind } from '../../snmp/index.js';
import type { Definition } from '../rows/definitions.js';
import { Failure, type FailureReason } from '../sampling/failure.js';
import { instanceFor, objectsOf } from '../sampling/notification-objects.js';
import { toInteger32 } from '../sampling/readings.js';
import type { Source } from '../sampling/source.js';
import {
  type EventColumn,
  filled,
  instanceOf,
  type MteEvent,
  type ObjectsColumn,
  type Trigger,
} from './cells.js';
import type { EventContext } from './context.js';
import { hotObjects, type Place, reportFailure } from './failures.js';
import { groupIndex } from './tables.js';
import type { Cause, Firing } from './trigger-rules.js';

/** The most Sets of one trigger that may wait for one target. */
const MAX_WAITING_SETS = 10_000;
/** The most objects that are added to one notification. */
const MAX_ADDED_OBJECTS = 128;

/** The columns that a cause uses, and the notification that suits it. */
type Wiring = readonly [event: EventColumn, objects: ObjectsColumn, notification: string];

const EXISTENCE: Wiring = [
  'mteTriggerExistenceEvent',
  'mteTriggerExistenceObjects',
  'mteTriggerFired',
];
const THRESHOLD = 'mteTriggerThresholdObjects';
const WIRING: Record<Cause, Wiring> = {
  present: EXISTENCE,
  absent: EXISTENCE,
  changed: EXISTENCE,
  boolean: ['mteTriggerBooleanEvent', 'mteTriggerBooleanObjects', 'mteTriggerFired'],
  rising: ['mteTriggerThresholdRisingEvent', THRESHOLD, 'mteTriggerRising'],
  falling: ['mteTriggerThresholdFallingEvent', THRESHOLD, 'mteTriggerFalling'],
  deltaRising: ['mteTriggerThresholdDeltaRisingEvent', THRESHOLD, 'mteTriggerRising'],
  deltaFalling: ['mteTriggerThresholdDeltaFallingEvent', THRESHOLD, 'mteTriggerFalling'],
};

/** A firing, with where it happened. */
export interface Occurrence extends Firing {
  readonly source: Source;
  readonly oid: Oid;
}

/** An object of a notification: ready, or still to be read. */
type Wanted = Varbind | Oid;

function isReady(wanted: Wanted): wanted is Varbind {
  return 'oid' in wanted;
}

/**
 * Carries out the events of one trigger. An event or a group of objects may be another's, so each
 * read and write needs the rights of its maker as well as those of the trigger's.
 */
export class Actions {
  readonly #context: EventContext;
  readonly #self: Self;
  readonly #trigger: Definition<Trigger>;
  /** The Sets on their way, by source. They keep their order, and hold up nothing else. */
  readonly #lines = new Map<string, { last: Promise<void>; waiting: number }>();

  constructor(context: EventContext, self: Self, trigger: Definition<Trigger>) {
    this.#context = context;
    this.#self = self;
    this.#trigger = trigger;
  }

  /** Fires the event that the trigger names for a cause, if it names one. */
  async fire(occurrence: Occurrence): Promise<void> {
    const { cells } = this.#trigger;
    const [column] = WIRING[occurrence.cause];
    if (cells[column] === '') return;
    const key = { mteOwner: cells[`${column}Owner`], mteEventName: cells[column] };
    const event = this.#context.events.active(key);
    if (!event) this.#context.resources.counters.eventFailures++;
    if (!event?.cells.mteEventEnabled) return;
    const actions = event.cells.mteEventActions;
    if (actions.includes('notification')) await this.#notify(event, occurrence);
    if (actions.includes('set') && this.#self.alive) this.#set(event, occurrence);
  }

  async #notify(event: Definition<MteEvent>, occurrence: Occurrence): Promise<void> {
    const { agent } = this.#context;
    const { cells } = this.#trigger;
    const { source, cause, value = 0 } = occurrence;
    const [, testObjects, generic] = WIRING[cause];
    const chosen = event.cells.mteEventNotification;
    const oid = chosen.some((subid) => subid > 0) ? chosen : agent.mibs.get(generic).oid;
    const instance = instanceOf(cells, occurrence.oid);
    const place = { target: source.target, context: source.context, oid: occurrence.oid };
    const hot: Row = { ...hotObjects(cells, place), mteHotValue: toInteger32(value) };
    const own = objectsOf(agent, oid).flatMap((object): Wanted[] => {
      const at = instanceFor(object, instance);
      if (object.name in hot) return [toVarbind(object, at, hot[object.name])];
      return source.isOpenTo(event.maker, 'read', at) ? [at] : [];
    });
    const { mteEventNotificationObjectsOwner, mteEventNotificationObjects } = event.cells;
    const added = [
      ...this.#group(cells.mteTriggerObjectsOwner, cells.mteTriggerObjects, occurrence),
      ...this.#group(cells[`${testObjects}Owner`], cells[testObjects], occurrence),
      ...this.#group(
        mteEventNotificationObjectsOwner,
        mteEventNotificationObjects,
        occurrence,
      ).filter((at) => source.isOpenTo(event.maker, 'read', at)),
    ];
    const varbinds = await this.#read(source, [...own, ...added.slice(0, MAX_ADDED_OBJECTS)]);
    if (this.#self.alive) agent.dispatch({ oid, upTime: agent.upTime, varbinds });
  }

  #group(mteOwner: string, mteObjectsName: string, { source, oid }: Occurrence): Oid[] {
    if (mteObjectsName === '') return [];
    const { objects } = this.#context;
    const prefix = groupIndex(objects, mteOwner, mteObjectsName);
    const instance = instanceOf(this.#trigger.cells, oid);
    return objects.under(prefix).flatMap(([, row]) => {
      const at = filled(row.cells.mteObjectsID, row.cells.mteObjectsIDWildcard, instance);
      return objects.isActive(row) && source.isOpenTo(row.maker, 'read', at) ? [at] : [];
    });
  }

  /** What cannot be read is left out: the notification matters more than its trimmings. */
  async #read(source: Source, wanted: Wanted[]): Promise<Varbind[]> {
    const oids = wanted.filter((one): one is Oid => !isReady(one));
    const found = await source.get(oids).catch((error): undefined[] => {
      if (error instanceof Failure) return [];
      throw error;
    });
    return wanted.flatMap((one) => (isReady(one) ? one : (found.shift() ?? [])));
  }

  #set({ cells: event, maker }: Definition<MteEvent>, occurrence: Occurrence): void {
    const { cells } = this.#trigger;
    const instance = instanceOf(cells, occurrence.oid);
    const oid = filled(event.mteEventSetObject, event.mteEventSetObjectWildcard, instance);
    const ending = occurrence.source.context.slice(cells.mteTriggerContextName.length);
    const context =
      event.mteEventSetContextName + (event.mteEventSetContextNameWildcard ? ending : '');
    const tag = event.mteEventSetTargetTag;
    const sources = this.#context.sampler.tagged(this.#trigger.maker, tag, context);
    if (sources.length === 0) this.#setFailed({ target: '', context, oid }, 'badDestination');
    for (const source of sources) {
      if (source.isOpenTo(maker, 'write', oid)) this.#enqueue(source, oid, event.mteEventSetValue);
      else this.#setFailed({ target: source.target, context, oid }, 'noAccess');
    }
  }

  #enqueue(source: Source, oid: Oid, value: number): void {
    const place = { target: source.target, context: source.context, oid };
    const line = this.#lines.get(source.key) ?? { last: Promise.resolve(), waiting: 0 };
    if (line.waiting >= MAX_WAITING_SETS) return this.#setFailed(place, 'localResourceLack');
    this.#lines.set(source.key, line);
    line.waiting++;
    line.last = line.last.then(async () => {
      try {
        if (this.#self.alive) await source.set(oid, value);
      } catch (error) {
        this.#setFailed(place, error instanceof Failure ? error.code : 'genErr');
      }
      line.waiting--;
    });
  }

  #setFailed(place: Place, reason: FailureReason): void {
    if (!this.#self.alive) return;
    reportFailure(this.#context, 'mteEventSetFailure', this.#trigger.cells, place, reason);
  }
}
