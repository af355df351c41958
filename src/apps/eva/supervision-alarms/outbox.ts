import { hasCode, messageOf, type Self } from '../../../runtime/index.js';
import type { Eva } from '../client.js';
import { EVA_SERVER } from '../messages.js';
import { type Fault, type FaultName, type FaultSink, SUPERVISION_ALARMS } from './faults.js';

/** The most alarms of one name that a node keeps active. */
export const MAX_FAULTS = 100;
/** How long to wait before trying an EVA that could not be reached again. */
const RETRY = 1000;

interface Entry {
  readonly fault: Fault;
  /** Whether EVA has answered the raise. */
  told: boolean;
  over: boolean;
}

/** Holds this node's faults, and tells EVA of each change, however long that takes. */
export class Outbox implements FaultSink {
  readonly #self: Self;
  readonly #eva: Eva;
  readonly #entries = new Map<FaultName, Map<string, Entry>>();
  /** The entries that EVA is behind on. */
  readonly #due = new Set<Entry>();
  /** The names whose limit has been logged. */
  readonly #full = new Set<FaultName>();
  #sending = false;
  #monitor: number | undefined;

  constructor(self: Self, eva: Eva) {
    this.#self = self;
    this.#eva = eva;
  }

  raise(fault: Fault): boolean {
    const entries = this.#entries.get(fault.name) ?? new Map<string, Entry>();
    this.#entries.set(fault.name, entries);
    const known = entries.get(fault.id);
    if (known?.over === false) return true;
    if (!known && entries.size >= MAX_FAULTS) {
      this.#complainOfLimit(fault.name);
      return false;
    }
    const entry = { fault, told: false, over: false };
    if (known) this.#due.delete(known);
    entries.set(fault.id, entry);
    this.#queue(entry);
    return true;
  }

  clear(name: FaultName, id: string): void {
    const entry = this.#entries.get(name)?.get(id);
    if (entry === undefined || entry.over) return;
    entry.over = true;
    this.#queue(entry);
  }

  /** Acts on the end of eva_server. Its successor may have begun with an empty list. */
  serverLost(): void {
    this.#monitor = undefined;
    for (const entries of this.#entries.values()) {
      for (const entry of entries.values()) {
        if (entry.over) continue;
        entry.told = false;
        this.#queue(entry);
      }
    }
  }

  #complainOfLimit(name: FaultName): void {
    if (this.#full.has(name)) return;
    this.#full.add(name);
    this.#self.node.logger.warn(`${MAX_FAULTS} ${name} alarms are active; no more are raised.`);
  }

  #queue(entry: Entry): void {
    this.#due.add(entry);
    if (!this.#sending) void this.#sendAll();
  }

  async #sendAll(): Promise<void> {
    this.#sending = true;
    // An inspector runs in the middle of another process's work, which is no place to call from.
    await Promise.resolve();
    let failing = false;
    while (this.#due.size > 0 && this.#self.alive) {
      const entry = this.#due.values().next().value as Entry;
      try {
        await this.#sendNext(entry);
      } catch (error) {
        const text = `Supervision alarms wait for EVA: ${messageOf(error)}`;
        if (!failing && this.#self.alive) this.#self.node.logger.warn(text);
        failing = true;
        // Going to the back keeps one that EVA refuses from holding up the others.
        if (this.#due.delete(entry)) this.#due.add(entry);
        await this.#self.sleep(RETRY);
      }
    }
    this.#sending = false;
  }

  // A fault that came and went while EVA was away is still raised and then cleared, for the log.
  async #sendNext(entry: Entry): Promise<void> {
    const { name, id } = entry.fault;
    if (!entry.told) {
      await this.#sendRaise(entry.fault);
      entry.told = true;
    } else if (!entry.over) this.#due.delete(entry);
    else {
      await this.#eva.clearAlarm(this.#faultId(entry.fault)).catch((error) => {
        if (!hasCode(error, 'no_such_active_alarm')) throw error;
      });
      if (this.#due.delete(entry)) this.#entries.get(name)?.delete(id);
      this.#full.delete(name);
    }
  }

  async #sendRaise(fault: Fault): Promise<void> {
    const { name, process, pid, cause } = fault;
    const self = this.#self;
    const node = self.node.name;
    const report = {
      faultId: this.#faultId(fault),
      sender: process === undefined ? { node } : { node, process },
      cause,
      extra: pid && { pid: String(pid) },
      // EVA clears what this process owns when it ends, so a restart leaves no stale alarm.
      owner: self.pid,
    };
    await this.#eva.sendAlarm(name, report).catch(async (error) => {
      if (!hasCode(error, 'no_such_alarm')) throw error;
      await this.#eva.registerAlarm(name, SUPERVISION_ALARMS[name]);
      await this.#eva.sendAlarm(name, report);
    });
    this.#monitor ??= self.monitor(EVA_SERVER);
  }

  #faultId({ name, id }: Fault): unknown {
    return [name, this.#self.node.name, id];
  }
}
