import { isDeepStrictEqual } from 'node:util';
import {
  type ChildSpec,
  handlerGuard,
  messageOf,
  type Node,
  type Self,
} from '../../runtime/index.js';
import {
  type Adaptation,
  type Alarm,
  type AlarmEventExtra,
  CLEAR_ALARM,
  EVA_SERVER,
  Eva,
  type EvaNotice,
  type Event,
} from '../eva/index.js';
import { MEASUREMENT_REPORT } from '../mesh/index.js';
import { ALARM_HANDLER, type PlainAlarmNotice } from '../sasl/index.js';
import type { Availability } from './wire.js';

const POLL_INTERVAL = 1000;
/** How often all alarms are listed though nothing seems to have changed. */
const LIST_INTERVAL = 10_000;

/** Hears what happens to a mirror. */
export interface MirrorListener {
  changed(alarm: Alarm): void;
  cleared(alarm: Alarm): void;
  /** Heard only on the node where eva_server runs. */
  event?(event: Event): void;
  availability?(availability: Availability): void;
}

/**
 * A copy of the active alarms, on any node. Beside eva_server it follows alarm_handler. Elsewhere
 * it polls the counts of events sent, and lists the alarms when those have changed.
 */
export class AlarmMirror {
  readonly #node: Node;
  readonly #eva: Eva;
  readonly #listener: MirrorListener;
  readonly #alarms = new Map<number, Alarm>();
  /** The alarms heard of while a list is on its way, which may be older than what was heard. */
  #heard: Set<number> | undefined;
  #listed = { time: -Infinity, version: '' };
  #availability: Availability | undefined;
  #polling: Promise<void> | undefined;

  constructor(node: Node, listener: MirrorListener) {
    this.#node = node;
    // A client that waits out a failover would hide that the alarms cannot be seen meanwhile.
    this.#eva = new Eva(node);
    this.#listener = listener;
  }

  get alarms(): Alarm[] {
    return [...this.#alarms.values()];
  }

  /** Undefined until the first poll has ended. */
  get availability(): Availability | undefined {
    return this.#availability;
  }

  /** The processes that keep it up to date. */
  children(id: string): ChildSpec[] {
    const adaptation: Adaptation = { id, event: (_, notice) => this.#hear(notice) };
    const pollForever = async (self: Self): Promise<void> => {
      for (;;) {
        await this.poll();
        await self.sleep(POLL_INTERVAL);
      }
    };
    return [
      { id: 'alarm_adaptation', start: handlerGuard(ALARM_HANDLER.name, adaptation, undefined) },
      { id: 'alarm_poller', start: pollForever },
    ];
  }

  /** Catches up now. It never rejects: a failure shows in `availability`. */
  poll(): Promise<void> {
    this.#polling ??= this.#catchUp()
      .then(
        () => this.#setAvailability({ available: true }),
        (error) => this.#setAvailability({ available: false, reason: messageOf(error) }),
      )
      .finally(() => {
        this.#polling = undefined;
        this.#heard = undefined;
      });
    return this.#polling;
  }

  async #catchUp(): Promise<void> {
    const version = this.#node.isAlive(EVA_SERVER) ? 'local' : await this.#remoteVersion();
    const time = this.#node.clock.monotonic();
    const isFresh = version === this.#listed.version && time - this.#listed.time < LIST_INTERVAL;
    if (isFresh && this.#availability?.available) return;
    const heard = new Set<number>();
    this.#heard = heard;
    // A cleared alarm is still listed while the adaptations are being told of it.
    const active = (await this.#eva.getAlarms()).filter((alarm) => !('cleared' in alarm));
    const listed = new Set(active.map(({ index }) => index));
    for (const alarm of this.alarms) {
      if (!listed.has(alarm.index) && !heard.has(alarm.index)) this.#remove(alarm);
    }
    for (const alarm of active) if (!heard.has(alarm.index)) this.#put(alarm);
    this.#listed = { time, version };
  }

  /** Each raise, clear and action of an operator counts as an event sent. */
  async #remoteVersion(): Promise<string> {
    const events = (await this.#eva.getEvents()).filter(({ name }) => name !== MEASUREMENT_REPORT);
    return events.map(({ generated }) => generated).join();
  }

  #hear(notice: EvaNotice | PlainAlarmNotice): void {
    switch (notice.type) {
      case 'send_alarm':
      case 'release_alarm':
      case 'update_alarm':
        this.#heard?.add(notice.alarm.index);
        return this.#put(notice.alarm);
      case 'send_event': {
        const { name, extra } = notice.event;
        const cleared = name === CLEAR_ALARM && (extra as AlarmEventExtra | undefined)?.alarm;
        if (!cleared) return this.#listener.event?.(notice.event);
        this.#heard?.add(cleared.index);
        return this.#remove(cleared);
      }
    }
  }

  #put(alarm: Alarm): void {
    if (isDeepStrictEqual(this.#alarms.get(alarm.index), alarm)) return;
    this.#alarms.set(alarm.index, alarm);
    this.#listener.changed(alarm);
  }

  #remove(alarm: Alarm): void {
    if (this.#alarms.delete(alarm.index)) this.#listener.cleared(alarm);
  }

  #setAvailability(availability: Availability): void {
    const hasChanged = availability.available !== this.#availability?.available;
    this.#availability = availability;
    if (hasChanged) this.#listener.availability?.(availability);
  }
}
