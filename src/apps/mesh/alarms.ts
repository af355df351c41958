import { dataKey, hasCode, messageOf, type Self } from '../../runtime/index.js';
import { Eva } from '../eva/index.js';
import { type MESH_ALARMS, SENDER, type ThresholdId } from './messages.js';

/** The most raises and clears that wait in EVA at once. */
const MAX_UNANSWERED = 1000;
/** The pause before a raise or clear that EVA did not take is sent again. */
const RETRY = 1000;

/** The fault id of one of MESH's alarms: the alarm's name, and what it is about. */
export type Fault = readonly [name: keyof typeof MESH_ALARMS, ...subject: ThresholdId[]];

/** What an alarm says. */
export interface Raise {
  readonly cause: unknown;
  readonly extra?: unknown;
}

/** A raise, or without one a clear. */
interface Change {
  readonly fault: Fault;
  raise: Raise | undefined;
  /** Called when EVA has answered, whatever it said. */
  done(): void;
}

/**
 * Raises and clears MESH's alarms. They pass the queue of reports. When EVA falls behind, only the
 * latest change of each fault is kept, so that the backlog is bounded and the end state right.
 */
export class Alarms {
  readonly #self: Self;
  readonly #eva: Eva;
  readonly #waiting = new Map<string, Change>();
  /** The change that counts for each fault, until EVA has taken it. */
  readonly #latest = new Map<string, Change>();
  #unanswered = 0;
  /** Set from a failure until EVA takes a change, so that an outage is logged once. */
  #isFailing = false;
  #lastRaise: Promise<void> | undefined;
  #lastClear: Promise<void> | undefined;

  constructor(self: Self) {
    this.#self = self;
    this.#eva = new Eva(self);
  }

  raise(fault: Fault, raise: Raise): void {
    this.#lastRaise = this.#add(fault, raise) ?? this.#lastRaise;
  }

  clear(fault: Fault): void {
    this.#lastClear = this.#add(fault, undefined) ?? this.#lastClear;
  }

  /** Resolves when EVA has answered the changes so far. */
  async settled(): Promise<void> {
    await Promise.all([this.#lastRaise, this.#lastClear]);
  }

  #add(fault: Fault, raise: Raise | undefined): Promise<void> | undefined {
    const key = dataKey(fault);
    const waiting = this.#waiting.get(key);
    if (waiting) {
      waiting.raise = raise;
      return undefined;
    }
    return new Promise((done) => {
      const change = { fault, raise, done };
      this.#latest.set(key, change);
      if (this.#unanswered < MAX_UNANSWERED) void this.#send(key, change);
      else this.#waiting.set(key, change);
    });
  }

  async #send(key: string, change: Change): Promise<void> {
    this.#unanswered++;
    const isTaken = await this.#tell(change);
    change.done();
    if (!isTaken) await this.#self.sleep(RETRY);
    this.#unanswered--;
    if (this.#latest.get(key) === change) {
      if (isTaken) this.#latest.delete(key);
      else this.#waiting.set(key, change);
    }
    const [next] = this.#waiting;
    if (next && this.#waiting.delete(next[0])) void this.#send(...next);
  }

  /** False if it is worth trying again. */
  async #tell({ fault: faultId, raise }: Change): Promise<boolean> {
    try {
      if (raise) await this.#eva.sendAlarm(faultId[0], { faultId, sender: SENDER, ...raise });
      else await this.#eva.clearAlarm(faultId);
      this.#isFailing = false;
      return true;
    } catch (error) {
      // An operator may have cleared it by hand.
      if (hasCode(error, 'no_such_active_alarm')) return true;
      const text = `EVA did not take ${faultId[0]}: ${messageOf(error)}`;
      if (!this.#isFailing) this.#self.node.logger.warn(text);
      this.#isFailing = true;
      return hasCode(error, 'no_such_alarm');
    }
  }
}
