import {
  DiskLog,
  DiskLogFiles,
  type DiskLogNotice,
  describe,
  diskLog,
  diskLogName,
  hasCode,
  type LogErrorStatus,
  localName,
  parseConfig,
  type Self,
  type Store,
  type SupervisorProtocol,
  VaktError,
} from '../../runtime/index.js';
import { LogAlarms, wrapsTooOften } from './alarms.js';
import { definitionSchema, type LogDefinition, ONE_DAY } from './config.js';
import { LOG_FILE_ERROR, LOG_WRAP_TOO_OFTEN, type LogInfo, type LogState } from './messages.js';
import { type Entry, isSameName, type Registry } from './tables.js';

/** The supervisor of the disk logs that log_server starts. */
export const DISK_LOGS = localName<SupervisorProtocol>('log_disk_sup');

const MAX_LOGS = 1000;
/** How long a listing waits for one log before it shows that log without figures. */
const INFO_TIMEOUT = 2000;

/** What log_server works on. */
export interface ControlOptions {
  readonly store: Store;
  readonly registry: Registry;
  readonly dir: string | undefined;
  readonly fsync: boolean | undefined;
}

/** The state of log_server, and what it does to logs. */
export class Control {
  readonly alarms: LogAlarms;
  readonly #self: Self;
  readonly #options: ControlOptions;
  readonly #registry: Registry;
  /** The log behind each monitor. */
  readonly #monitored = new Map<number, Entry>();

  constructor(self: Self, options: ControlOptions) {
    this.alarms = new LogAlarms(self);
    this.#self = self;
    this.#options = options;
    this.#registry = options.registry;
  }

  /** Takes up the logs that an earlier log_server had. */
  async resume(): Promise<void> {
    for (const entry of this.#registry.entries.values()) {
      await this.#start(entry).catch((error) => this.#self.node.logger.error(describe(error)));
      await this.reattach(entry.name);
    }
  }

  /** Opening a log that is open changes its type, and its wrap time if one is given. */
  async open(name: string, type: string, wrapTime: number | undefined): Promise<void> {
    const known = this.#registry.entries.get(name);
    const given = { type, wrapTime: wrapTime ?? known?.wrapTime ?? ONE_DAY };
    const checked = parseConfig(definitionSchema.pick({ type: true, wrapTime: true }), given);
    if (known) Object.assign(known, checked);
    else await this.#add(this.#newEntry(name, checked));
  }

  /** Creating a log that has been created changes nothing. */
  async create(name: string, definition: LogDefinition = {}): Promise<void> {
    const { type, wrapTime, ...size } = parseConfig(definitionSchema, definition);
    const known = this.#registry.entries.get(name);
    if (known?.child && known.type === type) return;
    const { dir, fsync } = this.#options;
    const child = diskLog({ name, dir, fsync, ...size });
    const entry = { ...this.#newEntry(name, { type, wrapTime }), child };
    if (this.#self.node.whereis(child.name)) throw nameTaken(name);
    await this.#start(entry);
    await this.#add(entry);
  }

  /** A log that log_server started is stopped. Any other is left running, and unblocked. */
  async close(name: string): Promise<void> {
    const entry = this.#registry.entries.get(name);
    if (!entry) return;
    this.#registry.entries.delete(name);
    this.#unmonitor(entry);
    this.alarms.forget(name);
    if (entry.child) {
      const { id } = entry.child;
      await this.#self.call(DISK_LOGS, { type: 'terminate_child', id }, { timeout: Infinity });
      await this.#self.call(DISK_LOGS, { type: 'delete_child', id });
    } else
      await this.#client(name)
        .unblock()
        .catch(() => {});
  }

  async destroy(name: string): Promise<void> {
    if (!this.#registry.entry(name).child) {
      const text = `The log ${describe(name)} was not made by create, so it can only be closed.`;
      throw new VaktError('not_owner', text);
    }
    const { store, dir } = this.#options;
    await this.close(name);
    if (dir !== undefined) new DiskLogFiles(dir, name).remove();
    await store.transaction((writes) => writes.delete(this.#registry.blocked, name));
  }

  async setAdminStatus(name: string, status: LogState): Promise<LogState> {
    const entry = this.#registry.entry(name);
    if (status !== 'up' && status !== 'down') {
      throw new VaktError('badarg', `A log's status is up or down, not ${describe(status)}.`);
    }
    const { blocked } = this.#registry;
    await this.#options.store.transaction((writes) => {
      if (status === 'down') writes.put(blocked, name, true);
      else writes.delete(blocked, name);
    });
    await this.reattach(name);
    return this.#registry.operStatus(entry);
  }

  list(): Promise<LogInfo[]> {
    return Promise.all(Array.from(this.#registry.entries.values(), (entry) => this.#info(entry)));
  }

  /** Brings a log, which may have been restarted, in line with its entry. */
  async reattach(name: string): Promise<void> {
    const entry = this.#registry.entries.get(name);
    if (!entry) return;
    await this.#attach(entry).catch(() => {
      entry.errorStatus = 'noproc';
    });
  }

  down(ref: number): void {
    const entry = this.#monitored.get(ref);
    this.#monitored.delete(ref);
    if (entry) entry.errorStatus = 'noproc';
  }

  notice({ log, info }: DiskLogNotice): void {
    const entry = this.#registry.entries.get(log);
    if (!entry) return;
    if (info?.type === 'error_status') this.#setErrorStatus(entry, info.status);
    else if (info?.type === 'wrap' && info.lost > 0) {
      const now = this.#self.node.clock.monotonic();
      const verdict = wrapsTooOften(entry, now);
      entry.wrappedAt = now;
      if (verdict !== undefined) this.alarms.set(LOG_WRAP_TOO_OFTEN, log, verdict);
    }
  }

  #client(name: string): DiskLog {
    return new DiskLog(this.#self, name);
  }

  #newEntry(name: string, settings: Pick<Entry, 'type' | 'wrapTime'>): Entry {
    const { entries } = this.#registry;
    if (typeof name !== 'string') throw new VaktError('badarg', "A log's name is text.");
    if ([...entries.keys()].some((other) => isSameName(other, name))) throw nameTaken(name);
    if (entries.size >= MAX_LOGS) {
      throw new VaktError('too_many_logs', `${MAX_LOGS} logs are open. Close some first.`);
    }
    return { name, ...settings, errorStatus: 'ok', openedAt: this.#self.node.clock.monotonic() };
  }

  async #start({ child }: Entry): Promise<void> {
    if (!child) return;
    const { node } = this.#self;
    // A log whose supervisor was killed keeps its name until it has synced.
    const parent = node.processInfo(child.name)?.parent;
    if (parent && !node.isAlive(parent)) await node.waitForExit(child.name);
    if (node.whereis(child.name)) return;
    try {
      await this.#self.call(DISK_LOGS, { type: 'start_child', child }, { timeout: Infinity });
    } catch (error) {
      throw hasCode(error, 'failed_to_start_child') ? (error as Error).cause : error;
    }
  }

  async #add(entry: Entry): Promise<void> {
    try {
      await this.#attach(entry);
    } catch (error) {
      this.#unmonitor(entry);
      if (!hasCode(error, 'noproc')) throw error;
      const text = `No log named "${describe(entry.name)}" is running. Start it, or use create.`;
      throw new VaktError('no_such_log', text);
    }
    this.#registry.entries.set(entry.name, entry);
  }

  async #attach(entry: Entry): Promise<void> {
    const log = this.#client(entry.name);
    this.#unmonitor(entry);
    this.#monitored.set(this.#self.monitor(diskLogName(entry.name)), entry);
    // Subscribing comes before asking, so that no change falls between the two.
    const [, , { errorStatus }] = await Promise.all([
      this.#registry.adminStatus(entry) === 'down' ? log.block() : log.unblock(),
      log.subscribe(this.#self.pid),
      log.info(),
    ]);
    this.#setErrorStatus(entry, errorStatus);
  }

  #unmonitor(entry: Entry): void {
    for (const [ref, monitored] of this.#monitored) {
      if (monitored !== entry) continue;
      this.#self.demonitor(ref, { flush: true });
      this.#monitored.delete(ref);
    }
  }

  #setErrorStatus(entry: Entry, status: LogErrorStatus): void {
    entry.errorStatus = status;
    const cause = status === 'ok' ? undefined : status;
    this.alarms.set(LOG_FILE_ERROR, entry.name, cause !== undefined, cause);
  }

  async #info(entry: Entry): Promise<LogInfo> {
    const { name, type, wrapTime } = entry;
    const status = await this.#self
      .call(diskLogName(name), { type: 'info' }, { timeout: INFO_TIMEOUT })
      .catch(() => undefined);
    return {
      name,
      type,
      adminStatus: this.#registry.adminStatus(entry),
      operStatus: status?.errorStatus === 'ok' && !status.blocked ? 'up' : 'down',
      errorStatus: status?.errorStatus ?? 'noproc',
      records: status?.records ?? 0,
      size: status?.size ?? 0,
      maxSize: status?.maxSize ?? 0,
      wrapPercentage: status?.wrapPercentage,
      wrapTime,
    };
  }
}

function nameTaken(name: string): VaktError {
  return new VaktError('name_already_open', `Another log is named "${describe(name)}".`);
}
