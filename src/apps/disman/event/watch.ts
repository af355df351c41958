import type { Oid } from '../../snmp/index.js';
import { Failure, type FailureReason } from '../sampling/failure.js';
import { type Reading, wholeOf } from '../sampling/readings.js';
import type { Source } from '../sampling/source.js';
import type { Actions, Occurrence } from './actions.js';
import type { TriggerAlarms } from './alarms.js';
import { instanceOf, type Trigger } from './cells.js';
import type { EventContext } from './context.js';
import { reportFailure } from './failures.js';
import { copyOf, overwrite } from './kept-history.js';
import { pagesOf } from './pages.js';
import { existenceFires, type History, needsInteger, testReading } from './trigger-rules.js';

/** What the watches of one trigger share. */
export interface Running {
  readonly context: EventContext;
  readonly trigger: Trigger;
  readonly actions: Actions;
  readonly alarms: TriggerAlarms | undefined;
}

/** An instance that is followed, and the last sample that found it. */
interface Followed {
  history: History;
  round: number;
}

/** How many vanished instances are acted on before other work gets a turn. */
const BATCH = 128;

/** One trigger on one source: the instances that it follows there. */
export class Watch {
  readonly #running: Running;
  readonly #source: Source;
  readonly #instances = new Map<string, Followed>();
  #round = 0;
  #isStartup = true;
  #isBusy = false;
  #isClosed = false;

  constructor(running: Running, source: Source) {
    this.#running = running;
    this.#source = source;
  }

  /** Takes a sample and acts on it, unless the last one is still under way. */
  async sample(): Promise<void> {
    if (this.#isBusy) return this.#failed('sampleOverrun');
    this.#isBusy = true;
    this.#round++;
    try {
      await this.#sample();
      this.#isStartup = false;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      this.#failed(error.code);
    } finally {
      this.#isBusy = false;
    }
  }

  /** Gives back the room that its instances took, and ends any sample under way. */
  close(): void {
    this.#running.context.resources.release(this.#instances.size);
    this.#instances.clear();
    this.#isClosed = true;
  }

  async #sample(): Promise<void> {
    const { trigger, alarms } = this.#running;
    let found = 0;
    for await (const page of pagesOf(trigger, this.#source)) {
      if (this.#isClosed) return;
      found += page.length;
      const end = needsInteger(trigger) ? page.findIndex(isNoInteger) : -1;
      const occurrences: Occurrence[] = [];
      for (const reading of end < 0 ? page : page.slice(0, end)) this.#test(reading, occurrences);
      await this.#act(occurrences);
      if (end >= 0) return this.#failed('badType', page[end]?.varbind.oid);
    }
    if (found === 0 && !trigger.mteTriggerValueIDWildcard) await this.#missing();
    // Only a sample that came to its end shows what is gone.
    await this.#dropUnseen();
    if (this.#isClosed) return;
    alarms?.reviewRaised(this.#source, (oid) => this.#instances.has(this.#keyOf(oid)));
    await this.#act([]);
  }

  #test(reading: Reading, occurrences: Occurrence[]): void {
    const { context, trigger, alarms } = this.#running;
    const { oid } = reading.varbind;
    const key = this.#keyOf(oid);
    const old = this.#instances.get(key);
    if (old) old.round = this.#round;
    if (reading.marker?.type === 'noSuchInstance') return this.#failed('noSuchName', oid);
    if (!old && !context.resources.claim()) return this.#failed('localResourceLack', oid);
    const { history, firings } = testReading(trigger, old?.history, reading, this.#isStartup);
    if (old) overwrite(old.history, history);
    else this.#instances.set(key, { history: copyOf(history), round: this.#round });
    for (const firing of firings) occurrences.push({ ...firing, source: this.#source, oid });
    alarms?.review(this.#source, oid, history);
  }

  /** The one instance of a trigger with no wildcard is not there. */
  async #missing(): Promise<void> {
    const { trigger, alarms } = this.#running;
    if (!trigger.mteTriggerTest.includes('existence')) return this.#failed('noSuchName');
    alarms?.review(this.#source, trigger.mteTriggerValueID, undefined);
    if (this.#isStartup) await this.#act(this.#absences([trigger.mteTriggerValueID], true));
  }

  async #dropUnseen(): Promise<void> {
    const { context, alarms } = this.#running;
    const gone: Oid[] = [];
    for (const [key, { history, round }] of this.#instances) {
      if (round === this.#round) continue;
      this.#instances.delete(key);
      gone.push(history.reading.varbind.oid);
    }
    context.resources.release(gone.length);
    for (let at = 0; at < gone.length && !this.#isClosed; at += BATCH) {
      const batch = gone.slice(at, at + BATCH);
      for (const oid of batch) alarms?.review(this.#source, oid, undefined);
      await this.#act(this.#absences(batch, false));
      await new Promise<void>((resume) => context.node.clock.defer(resume));
    }
  }

  #absences(oids: Oid[], isStartup: boolean): Occurrence[] {
    if (!existenceFires(this.#running.trigger, 'absent', isStartup)) return [];
    return oids.map((oid) => ({ cause: 'absent', value: undefined, source: this.#source, oid }));
  }

  async #act(occurrences: Occurrence[]): Promise<void> {
    const { actions, alarms } = this.#running;
    for (const occurrence of occurrences) {
      if (!this.#isClosed) await actions.fire(occurrence);
    }
    await alarms?.sent();
  }

  #keyOf(oid: Oid): string {
    return instanceOf(this.#running.trigger, oid).join('.');
  }

  #failed(reason: FailureReason, oid: Oid = this.#running.trigger.mteTriggerValueID): void {
    if (this.#isClosed) return;
    const { target, context } = this.#source;
    const place = { target, context, oid };
    reportFailure(this.#running.context, 'mteTriggerFailure', this.#running.trigger, place, reason);
  }
}

function isNoInteger({ varbind }: Reading): boolean {
  return wholeOf(varbind) === undefined;
}
