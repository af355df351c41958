import { hasCode, type Self } from '../../runtime/index.js';
import { Eva } from '../eva/index.js';
import { LOG_FILE_ERROR, LOG_WRAP_TOO_OFTEN } from './messages.js';

/** How long to wait when EVA is away or cannot store, as when it shares a disk that is full. */
const RETRY = 1000;

type AlarmName = typeof LOG_FILE_ERROR | typeof LOG_WRAP_TOO_OFTEN;

interface Fault {
  readonly name: AlarmName;
  readonly log: string;
  readonly isActive: boolean;
  readonly cause: string | undefined;
}

/**
 * What a wrap says of `log_wrap_too_often`: to raise it, to clear it, or nothing. A first wrap
 * cannot be too soon after another, but may clear an alarm from before a restart.
 */
export function wrapsTooOften(
  log: { wrapTime: number; openedAt: number; wrappedAt?: number },
  now: number,
): boolean | undefined {
  if (now - (log.wrappedAt ?? log.openedAt) >= log.wrapTime * 1000) return false;
  return log.wrappedAt === undefined ? undefined : true;
}

/**
 * Keeps EVA told of the logs' faults. Only a change is sent, so an alarm that is logged in the
 * very log that it is about brings no other.
 */
export class LogAlarms {
  readonly #self: Self;
  readonly #eva: Eva;
  readonly #latest = new Map<string, Fault>();
  readonly #untold = new Map<string, Fault>();
  #isTelling = false;
  #isRegistered = false;
  #endPause: () => void = () => {};

  constructor(self: Self) {
    this.#self = self;
    this.#eva = new Eva(self);
  }

  /** Registers the alarms, and sends what waits. If EVA is not there, the first alarm does so. */
  reachEva(): void {
    if (!this.#isRegistered) this.#register().catch(() => {});
    this.#endPause();
  }

  set(name: AlarmName, log: string, isActive: boolean, cause?: string): void {
    const key = `${name} ${log}`;
    const latest = this.#latest.get(key);
    if (latest?.isActive === isActive && latest.cause === cause) return;
    const fault = { name, log, isActive, cause };
    this.#latest.set(key, fault);
    this.#untold.set(key, fault);
    if (!this.#isTelling) void this.#tellAll();
  }

  /** Clears the alarms of a log that leaves. */
  forget(log: string): void {
    for (const name of [LOG_FILE_ERROR, LOG_WRAP_TOO_OFTEN] as const) {
      this.set(name, log, false);
      this.#latest.delete(`${name} ${log}`);
    }
  }

  async #register(): Promise<void> {
    await Promise.all([
      this.#eva.registerAlarm(LOG_FILE_ERROR, { class: 'equipment', severity: 'critical' }),
      this.#eva.registerAlarm(LOG_WRAP_TOO_OFTEN, { class: 'qos', severity: 'major' }),
    ]);
    this.#isRegistered = true;
  }

  #pause(): Promise<void> {
    return new Promise((resume) => {
      this.#endPause = resume;
      void this.#self.sleep(RETRY).then(resume);
    });
  }

  async #tellAll(): Promise<void> {
    this.#isTelling = true;
    while (this.#untold.size > 0) {
      const results = await Promise.allSettled(
        Array.from(this.#untold, async ([key, fault]) => {
          await this.#tell(fault);
          if (this.#untold.get(key) === fault) this.#untold.delete(key);
        }),
      );
      if (results.some(({ status }) => status === 'rejected')) await this.#pause();
    }
    this.#isTelling = false;
  }

  async #tell({ name, log, isActive, cause }: Fault): Promise<void> {
    const faultId = [name, log];
    try {
      if (isActive) await this.#eva.sendAlarm(name, { faultId, sender: log, cause });
      else await this.#eva.clearAlarm(faultId);
    } catch (error) {
      if (hasCode(error, 'no_such_alarm')) await this.#register();
      if (!hasCode(error, 'no_such_active_alarm')) throw error;
    }
  }
}
