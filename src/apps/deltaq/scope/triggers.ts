import { hasCode, type Self } from '../../../runtime/index.js';
import { Eva, type Severity } from '../../eva/index.js';
import type { ProbeSettings } from '../config.js';
import type { FiredTrigger, TriggerKind } from '../messages.js';
import { type Channel, SNAPSHOT_SIDE, type Window } from './channel.js';
import { violations } from './trigger-rules.js';

/** How many good windows in a row are a recovery. */
const RECOVERY = 3;
const MAX_SNAPSHOTS = 100;

const ALARMS: Record<TriggerKind, { name: string; severity: Severity }> = {
  load: { name: 'deltaqLoad', severity: 'warning' },
  percentiles: { name: 'deltaqPercentiles', severity: 'minor' },
  failure: { name: 'deltaqFailure', severity: 'major' },
};

/** A firing, with the windows around it. */
export interface Capture {
  readonly fired: FiredTrigger;
  readonly settings: ProbeSettings;
  readonly windows: Window[];
  /** How many windows are still to be added. */
  toCome: number;
}

interface Firing {
  readonly fired: FiredTrigger;
  goodWindows: number;
  /** Whether EVA has been sent the alarm, as far as is known. */
  raised: boolean;
}

/**
 * Fires triggers, captures their snapshots, and keeps an alarm active for each until it recovers.
 */
export class Triggers {
  /** Oldest first. */
  readonly captures: Capture[] = [];
  readonly #self: Self;
  readonly #eva: Eva;
  readonly #firing = new Map<string, Firing>();
  #lastId = 0;

  constructor(self: Self) {
    this.#self = self;
    this.#eva = new Eva(self);
  }

  /** Whether there is more to do even if no sample comes. */
  get isBusy(): boolean {
    return this.#firing.size > 0;
  }

  firingOn(probe: string): TriggerKind[] {
    const kinds = Object.keys(ALARMS) as TriggerKind[];
    return kinds.filter(
      (kind) => (this.#firing.get(`${kind} ${probe}`)?.goodWindows ?? RECOVERY) < RECOVERY,
    );
  }

  /** Judges the window that has just ended, on every channel. */
  judge(channels: ReadonlyMap<string, Channel>): void {
    for (const capture of this.captures.filter(({ toCome }) => toCome > 0)) {
      capture.toCome--;
      capture.windows.push(...(channels.get(capture.fired.probe)?.windows.slice(-1) ?? []));
    }
    for (const firing of this.#firing.values()) firing.goodWindows++;
    for (const [probe, channel] of channels) {
      const window = channel.windows.at(-1) as Window;
      for (const [kind, cause] of violations(channel.settings, window)) {
        const firing = this.#firing.get(`${kind} ${probe}`);
        if (firing) firing.goodWindows = 0;
        else this.#fire({ id: ++this.#lastId, probe, kind, time: window.time, cause }, channel);
      }
    }
    for (const [key, firing] of this.#firing) this.#tellEva(key, firing);
  }

  #fire(fired: FiredTrigger, { settings, windows }: Channel): void {
    this.#firing.set(`${fired.kind} ${fired.probe}`, { fired, goodWindows: 0, raised: false });
    const capture = {
      fired,
      settings,
      windows: windows.slice(-SNAPSHOT_SIDE - 1),
      toCome: SNAPSHOT_SIDE,
    };
    if (this.captures.push(capture) > MAX_SNAPSHOTS) this.captures.shift();
  }

  // What EVA fails to take is sent again after the next window.
  #tellEva(key: string, firing: Firing): void {
    const { id, probe, kind, cause } = firing.fired;
    const { name, severity } = ALARMS[kind];
    const faultId = { probe, trigger: kind };
    if (firing.goodWindows >= RECOVERY) {
      this.#firing.delete(key);
      this.#eva.clearAlarm(faultId).catch((error) => {
        if (!hasCode(error, 'no_such_active_alarm') && !this.#firing.has(key))
          this.#firing.set(key, firing);
      });
    } else if (!firing.raised) {
      firing.raised = true;
      // As the owner, the oscilloscope leaves no alarm behind when it ends.
      const report = {
        faultId,
        sender: probe,
        cause,
        extra: { snapshot: id },
        owner: this.#self.pid,
      };
      Promise.all([
        this.#eva.registerAlarm(name, { class: 'qos', severity }),
        this.#eva.sendAlarm(name, report),
      ]).catch(() => {
        firing.raised = false;
      });
    }
  }
}
