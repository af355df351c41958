import {
  type Behaviour,
  describe,
  genServer,
  type Node,
  type Timer,
  VaktError,
} from '../../../runtime/index.js';
import { MAX_NAME, MAX_PROBES } from '../config.js';
import { DELTAQ_SCOPE, type SampleRun } from '../messages.js';
import { Probe } from './probe.js';

/** How long a sample waits for company. */
const FLUSH = 50;
/** The most samples that wait on a node, which is 8 MB. More are dropped and counted. */
const MAX_WAITING = 500_000;

/** The samples of one probe that have not been sent. */
class Tray {
  values = new Float64Array(0);
  length = 0;
  dropped = 0;

  add(startedAt: number, delay: number): void {
    if (this.length === this.values.length) {
      const larger = new Float64Array(Math.max(2 * this.length, 64));
      larger.set(this.values);
      this.values = larger;
    }
    this.values[this.length++] = startedAt;
    this.values[this.length++] = delay;
  }

  /** Empties the tray. `epoch` turns the clock's durations into times. */
  take(probe: string, epoch: number): SampleRun {
    const { values, length, dropped } = this;
    for (let at = 0; at < length; at += 2) values[at] = (values[at] as number) + epoch;
    Object.assign(this, { values: new Float64Array(0), length: 0, dropped: 0 });
    return { probe, samples: new Uint8Array(values.buffer, 0, 8 * length), dropped };
  }
}

/** A node's probes, whose samples it sends to the oscilloscope one batch at a time. */
export class Emitter {
  readonly #node: Node;
  readonly #probes = new Map<string, Probe>();
  readonly #due = new Map<Probe, Tray>();
  #waiting = 0;
  #timer: Timer | undefined;
  #isSending = false;
  #isRunning = false;
  #hasComplained = false;

  constructor(node: Node) {
    this.#node = node;
  }

  /** The process that hears of changes to dMax. Probes work while it runs. */
  get server(): Behaviour<void> {
    return genServer({
      init: (_, self) => {
        this.#isRunning = true;
        self.own(() => this.#stop());
      },
      info: (_, { probe, dMax }: { type: 'dmax'; probe: string; dMax: number }) =>
        this.#probes.get(probe)?.setDMax(dMax),
    });
  }

  /** The probe of a name. Undefined if there are too many, or the node has stopped. */
  probe(name: string): Probe | undefined {
    return this.#probes.get(name) ?? this.#add(name);
  }

  #add(name: string): Probe | undefined {
    if (typeof name !== 'string' || name === '' || name.length > MAX_NAME) {
      throw new VaktError(
        'badarg',
        `The name of a probe is 1 to ${MAX_NAME} characters, not ${describe(name)}.`,
      );
    }
    if (!this.#isRunning) return undefined;
    if (this.#probes.size >= MAX_PROBES) {
      if (!this.#hasComplained)
        this.#node.logger.warn(`There are ${MAX_PROBES} probes; no more are timed.`);
      this.#hasComplained = true;
      return undefined;
    }
    const tray = new Tray();
    const probe: Probe = new Probe(name, this.#node.clock, (startedAt, delay) => {
      if (tray.length === 0) this.#send(probe, tray, FLUSH);
      if (this.#waiting++ < MAX_WAITING) tray.add(startedAt, delay);
      else tray.dropped++;
    });
    this.#probes.set(name, probe);
    // An empty batch fetches its dMax.
    this.#send(probe, tray, 0);
    return probe;
  }

  #send(probe: Probe, tray: Tray, delay: number): void {
    this.#due.set(probe, tray);
    this.#arm(delay);
  }

  #arm(delay: number): void {
    if (this.#isSending || !this.#isRunning || this.#due.size === 0) return;
    this.#timer ??= this.#node.clock.after(delay, () => void this.#flush());
  }

  async #flush(): Promise<void> {
    const node = this.#node;
    const epoch = node.clock.now() - node.clock.monotonic();
    const due = [...this.#due];
    const runs = due.map(([probe, tray]) => tray.take(probe.name, epoch));
    this.#due.clear();
    this.#waiting = 0;
    this.#timer = undefined;
    this.#isSending = true;
    try {
      const dMaxes = await node.call(DELTAQ_SCOPE, { type: 'samples', node: node.name, runs });
      for (const [at, [probe]] of due.entries()) probe.setDMax(dMaxes[at] as number);
    } catch {
      // Sent again they would fall in the wrong window, so they are only counted.
      for (const [at, [, tray]] of due.entries()) {
        const { samples, dropped } = runs[at] as SampleRun;
        tray.dropped += dropped + samples.length / 16;
      }
    }
    this.#isSending = false;
    this.#arm(FLUSH);
  }

  #stop(): void {
    this.#isRunning = false;
    this.#timer?.cancel();
    this.#timer = undefined;
    for (const probe of this.#probes.values()) probe.stop();
    this.#probes.clear();
  }
}
