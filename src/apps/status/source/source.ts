import {
  copyData,
  dataKey,
  describe,
  type Endpoint,
  localName,
  type Node,
  type Pid,
  VaktError,
} from '../../../runtime/index.js';
import type { Bus } from '../bus/bus.js';
import { isSendable, MAX_BODY } from '../bus/datagram.js';
import { type Body, type BusMessage, isMeant } from '../bus/messages.js';
import type { StatusSettings } from '../config.js';
import type { StatusId } from '../id.js';
import { passes, type StatusLevel } from '../priority.js';
import { RateLimit } from './rate-limit.js';

/** The process that keeps the source's time. */
export const STATUS_SOURCE = localName('status_source');

/** The most refresh events, templates and watched processes of a node. */
const MAX_STORED = 10_000;
const MAX_TEMPLATES = 1000;
const MAX_WATCHED = 1000;
/** A character takes up to three bytes, and the rest of an event up to 2,000. */
const MAX_DESCRIBED = (MAX_BODY - 2000) / 3;

type Event = Body<'event'>;
/** What a program says of an event. */
export type Occurrence = Pick<Event, 'application' | 'id' | 'priority' | 'payload' | 'refresh'>;
/** A process that has a heartbeat. */
export type Watched = { readonly application: string; readonly name: string; readonly pid: Pid };

function checkRoom(
  kept: ReadonlyMap<string, unknown>,
  key: string,
  max: number,
  what: string,
): void {
  if (kept.size < max || kept.has(key)) return;
  throw new VaktError('too_many_ids', `A node has at most ${max} ${what}.`);
}

/** What a node has to tell. It outlives its processes, so that a restart forgets nothing. */
export class Source {
  readonly watched = new Map<string, Watched>();
  readonly #node: Node;
  readonly #bus: Bus;
  readonly #settings: StatusSettings;
  readonly #rate: RateLimit;
  readonly #startedAt: number;
  readonly #stored = new Map<string, Event>();
  readonly #templates = new Map<string, Body<'template'>>();
  /** The keys of the counters that have moved since they were last sent. */
  readonly #counted = new Set<string>();
  #level: StatusLevel;
  #dropped = 0;

  constructor(node: Node, bus: Bus, settings: StatusSettings) {
    this.#node = node;
    this.#bus = bus;
    this.#settings = settings;
    this.#rate = new RateLimit(settings.maxRate);
    this.#startedAt = node.clock.now();
    this.#level = settings.level;
    bus.isSilent = settings.level === 'off';
    if (settings.key !== undefined) bus.on('set_level', (order, from) => this.#obey(order, from));
  }

  get level(): StatusLevel {
    return this.#level;
  }

  /** Changes the level, and says so. For `off`, that is the last word. */
  setLevel(level: StatusLevel): void {
    const wasOff = this.#level === 'off';
    this.#take(level);
    if (!wasOff || level !== 'off') this.#sendHeartbeat();
  }

  /** Sends an event, and keeps it if it is to be refreshed. One that is vital ignores the rate. */
  emit(occurrence: Occurrence, isVital = false): void {
    const key = dataKey([occurrence.application, occurrence.id]);
    let event = this.#eventOf(occurrence, key);
    if (!isSendable(event)) {
      event = { ...event, payload: describe(event.payload).slice(0, MAX_DESCRIBED) };
    }
    if (event.refresh) this.#store(key, copyData(event));
    // The older value must not come back with the next refresh.
    else this.#stored.delete(key);
    this.#sendCausal(event, isVital);
  }

  /** Adds to a counter. The server sends it shortly. */
  count(counter: Omit<Occurrence, 'payload' | 'refresh'>, by: number): void {
    const key = dataKey([counter.application, counter.id]);
    const previous = this.#stored.get(key);
    const payload = (typeof previous?.payload === 'number' ? previous.payload : 0) + by;
    const id = previous?.id ?? copyData(counter.id);
    this.#store(key, this.#eventOf({ ...counter, id, payload, refresh: true }, key));
    if (this.#counted.size === 0) this.#node.send(STATUS_SOURCE, { type: 'counted' });
    this.#counted.add(key);
  }

  sendCounters(): void {
    for (const key of this.#counted) {
      const event = this.#stored.get(key);
      if (event) this.#sendCausal(event, false);
    }
    this.#counted.clear();
  }

  forget(application: string, id: StatusId): void {
    this.#stored.delete(dataKey([application, id]));
    this.#say('forget', { application, id });
  }

  declare(template: Body<'template'>): void {
    const key = dataKey([template.application, template.name]);
    checkRoom(this.#templates, key, MAX_TEMPLATES, 'templates');
    if (!isSendable(template)) {
      throw new VaktError('too_large', `Template ${template.name} is over ${MAX_BODY} bytes.`);
    }
    this.#templates.set(key, copyData(template));
    this.#say('template', template);
  }

  /** Gives a process a heartbeat. It takes the place of an earlier one of the same name. */
  watch(process: Watched): void {
    const key = dataKey([process.application, process.name]);
    checkRoom(this.watched, key, MAX_WATCHED, 'processes with a heartbeat');
    if (this.watched.get(key)?.pid === process.pid) return;
    this.watched.set(key, process);
    this.#node.send(STATUS_SOURCE, { type: 'watch', process });
    this.#sendProcess(process);
  }

  /** Tells of a watched process's end. */
  ended(process: Watched, reason: string): void {
    const key = dataKey([process.application, process.name]);
    // A supervisor may have started its successor already.
    if (this.watched.get(key) !== process) return;
    this.watched.delete(key);
    this.#sendProcess(process, reason);
  }

  beat(): void {
    if (this.#level !== 'off') this.#sendHeartbeat();
    for (const process of this.watched.values()) this.#sendProcess(process);
  }

  /** Sends all that is stored, one message a step. */
  *refresh(): Generator<void> {
    for (const template of this.#templates.values()) yield this.#say('template', template);
    for (const event of this.#stored.values()) {
      if (!passes(event.priority, this.#level)) continue;
      yield this.#say('event', { ...event, causal: false });
    }
  }

  sayGoodbye(): void {
    this.sendCounters();
    this.#say('goodbye', {});
  }

  #take(level: StatusLevel): void {
    this.#level = level;
    this.#bus.isSilent = level === 'off';
  }

  #eventOf(occurrence: Occurrence, key: string): Event {
    const time = this.#node.clock.now();
    return { ...occurrence, time, created: this.#stored.get(key)?.created ?? time, causal: true };
  }

  #store(key: string, event: Event): void {
    checkRoom(this.#stored, key, MAX_STORED, 'refresh events and counters: forget some');
    this.#stored.set(key, event);
  }

  #sendCausal(event: Event, isVital: boolean): void {
    if (!passes(event.priority, this.#level)) return;
    if (isVital || this.#rate.allows(this.#node.clock.monotonic())) this.#say('event', event);
    else this.#dropped++;
  }

  #sendProcess({ application, name, pid }: Watched, reason?: string): void {
    this.#say('process', { application, name, pid: String(pid), ...(reason && { reason }) });
  }

  #sendHeartbeat(alsoTo?: Endpoint[]): void {
    const { heartbeatInterval, refreshInterval } = this.#settings;
    const level = this.#level;
    let stored = this.#templates.size;
    for (const { priority } of this.#stored.values()) if (passes(priority, level)) stored++;
    const dropped = this.#dropped;
    const heartbeat = { level, heartbeatInterval, refreshInterval, stored, dropped };
    this.#bus.publish('heartbeat', heartbeat, alsoTo);
  }

  readonly #say: Bus['publish'] = (type, body) => {
    if (this.#level !== 'off') this.#bus.publish(type, body);
  };

  #obey({ origin, body: { target, level } }: BusMessage<'set_level'>, from?: Endpoint): void {
    // An order from before this run may be a recording, which the bus cannot know for a copy.
    if (origin.sent < this.#startedAt) return;
    if (!isMeant(target, { node: this.#node.name, host: this.#bus.host })) return;
    if (level !== this.#level) {
      this.#node.logger.info(`Status level set to ${level} by ${describe(origin.node)}.`);
    }
    this.#take(level);
    // Even at `off` an order is confirmed, or its sender could not tell that it had arrived.
    this.#sendHeartbeat(from && [from]);
  }
}
