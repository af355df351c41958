import {
  describe,
  genServer,
  isExit,
  type LocalName,
  localName,
  type MaybeAsync,
  type Message,
  messageOf,
  type Pid,
  type ProtocolOf,
  type Self,
  VaktError,
} from '../../../runtime/index.js';
import type { Mesh } from '../client.js';
import { MIN_INTERVAL } from '../config.js';
import type { InterfaceModule, MeasurementOrder } from '../interfaces.js';
import type { Probe, ReadSample, Resource } from './probes.js';

/** The local name of the MRP of a node's sampled measurements. */
export const MESH_SAMPLER = 'mesh_sampler';

/** A sample that takes longer than this, or than the interval if that is longer, is given up. */
const PATIENCE = 30_000;

/** What the MRP asks of its node. */
export interface SamplingSource {
  readonly mesh: Mesh;
  /** Throws if there is nothing to sample. What it opens through `self` ends with the MRP. */
  probeOf(self: Self, typeId: string, measId: string, resource: Resource): MaybeAsync<Probe>;
  /** The interval of a measurement whose arguments give none. */
  intervalOf(measId: string): number;
  /** Resolves when a measurement has its thresholds, so that they see its first sample. */
  ready(measId: string): unknown;
  deleted(measId: string): void;
}

interface Sampled {
  readonly probe: Probe;
  interval: number;
  /** The process that takes the samples, while it is started. */
  task?: Pid;
}

interface State {
  readonly source: SamplingSource;
  readonly sampled: Map<string, Sampled>;
}

type Order = { measId: string; startArgs?: unknown };
type Creation = Order & { typeId: string; resource: Resource; isStarted: boolean };

/** The interval in a measurement's arguments: `[1000]`, or just `1000`. */
function intervalIn(startArgs: unknown): number | undefined {
  const interval: unknown = Array.isArray(startArgs) ? startArgs[0] : startArgs;
  if (interval === undefined) return undefined;
  if (Number.isFinite(interval) && (interval as number) >= MIN_INTERVAL) return interval as number;
  const text = `The interval is ${MIN_INTERVAL} ms or more, not ${describe(interval)}.`;
  throw new VaktError('badarg', text);
}

async function takeSample(
  self: Self,
  read: ReadSample,
  limit: number,
): Promise<number | undefined> {
  let giveUp = (_: Error): void => {};
  const late = (): void => giveUp(new Error(`no sample within ${limit} ms`));
  const timer = self.own(self.node.clock.after(limit, late));
  try {
    const value = await new Promise((resolve, reject) => {
      giveUp = reject;
      Promise.resolve(read()).then(resolve, reject);
    });
    if (value === undefined) return undefined;
    if (Number.isFinite(value) || typeof value === 'bigint') return Number(value);
    throw new Error(`${describe(value)} is not a finite number`);
  } finally {
    timer.cancel();
    self.disown(timer);
  }
}

async function run(
  self: Self,
  source: SamplingSource,
  measId: string,
  sampled: Sampled,
): Promise<never> {
  const { clock, logger } = self.node;
  await source.ready(measId);
  // The order that began this run may end in a reset, which would wipe a sample taken at once.
  await self.sleep(0);
  const read = sampled.probe(self);
  let isFailing = false;
  for (let due = clock.monotonic(); ; await self.sleep(due - clock.monotonic())) {
    try {
      const value = await takeSample(self, read, Math.max(sampled.interval, PATIENCE));
      if (value !== undefined && self.alive) source.mesh.measurementReport(measId, value);
      if (isFailing) logger.info(`The measurement ${measId} has samples again.`);
      isFailing = false;
    } catch (error) {
      if (!isFailing && self.alive) {
        logger.warn(`The measurement ${measId} has no samples: ${describe(messageOf(error))}`);
      }
      isFailing = true;
    }
    // Samples keep their beat, and those that a slow one has overrun are skipped.
    const beats = Math.max(Math.ceil((clock.monotonic() - due) / sampled.interval), 1);
    due += beats * sampled.interval;
  }
}

function halt(self: Self, sampled: Sampled | undefined): void {
  if (!sampled?.task) return;
  self.unlink(sampled.task);
  self.exit(sampled.task, 'shutdown');
  sampled.task = undefined;
}

function begin({ source }: State, self: Self, measId: string, sampled: Sampled): void {
  halt(self, sampled);
  sampled.task = self.spawn((task) => run(task, source, measId, sampled), { link: true });
}

async function create(state: State, self: Self, order: Creation): Promise<Pid> {
  const { typeId, measId, resource, startArgs, isStarted } = order;
  const interval = intervalIn(startArgs) ?? state.source.intervalOf(measId);
  const probe = await state.source.probeOf(self, typeId, measId, resource);
  const sampled = { probe, interval };
  halt(self, state.sampled.get(measId));
  state.sampled.set(measId, sampled);
  if (isStarted) begin(state, self, measId, sampled);
  return self.pid;
}

async function restart(state: State, self: Self, order: Order, start: boolean): Promise<void> {
  const sampled = state.sampled.get(order.measId);
  if (!sampled) throw new VaktError('no_such_measurement', `${order.measId} is not sampled here.`);
  sampled.interval = intervalIn(order.startArgs) ?? sampled.interval;
  if (start || sampled.task) begin(state, self, order.measId, sampled);
}

/** The MRP of a node's sampled measurements. Each that is started is a process linked to it. */
export const samplingMrp = genServer({
  trapExit: true,
  init: (source: SamplingSource): State => ({ source, sampled: new Map() }),
  calls: {
    create: (state, order: Creation, self) => self.replyWhen(create(state, self, order)),
    start: (state, order: Order, self) => self.replyWhen(restart(state, self, order, true)),
    reset: (state, order: Order, self) => self.replyWhen(restart(state, self, order, false)),
    stop: ({ sampled }, { measId }: Order, self) => halt(self, sampled.get(measId)),
    delete({ sampled, source }, { measId }: Order, self) {
      halt(self, sampled.get(measId));
      sampled.delete(measId);
      source.deleted(measId);
    },
    has: ({ sampled }, { measId }: Order) => sampled.has(measId),
  },
  info(state, message: Message, self) {
    if (!isExit(message)) return;
    for (const [measId, sampled] of state.sampled) {
      if (!sampled.task?.equals(message.from)) continue;
      // A kill says nothing against the probe, whereas one that crashed would crash again.
      if (message.reason === 'killed') return begin(state, self, measId, sampled);
      state.sampled.delete(measId);
      state.source.mesh.measurementTerminated(measId, message.reason);
    }
  },
});

/** The MRP on a node, or on this one. */
export function samplerOn(node?: string): LocalName<ProtocolOf<typeof samplingMrp>> {
  return localName<typeof samplingMrp>(MESH_SAMPLER, node);
}

/** A resource as a record. Text alone is a folder, or an agent and an object: `ups/sysUpTime.0`. */
export function resourceOf(typeId: string, resId: unknown): Resource {
  if (typeof resId === 'object' && resId !== null) return resId;
  if (typeof resId !== 'string' || resId === '') return {};
  if (typeId === 'diskSpace') return { dir: resId };
  const [agent, object, rate] = resId.split('/');
  return typeId === 'snmpVariable' ? { agent, object, rate: rate === 'rate' } : {};
}

function tell(
  type: 'start' | 'stop' | 'reset' | 'delete',
): (order: MeasurementOrder & Order) => Promise<unknown> {
  return ({ node, mrp, measId, startArgs }) =>
    node.call(samplerOn(mrp.node), { type, measId, startArgs });
}

/** The interface module of every sampled type. The resource says which node's MRP does the work. */
export const samplingInterface: InterfaceModule = {
  init: () => undefined,
  terminate() {},
  createMeasurement({ node, typeId, measId, resId, startArgs, adminState }) {
    const resource = resourceOf(typeId, resId);
    const order = { typeId, measId, resource, startArgs, isStarted: adminState === 'started' };
    return node.call(samplerOn(resource.node), { type: 'create', ...order });
  },
  deleteMeasurement: tell('delete'),
  startMeasurement: tell('start'),
  stopMeasurement: tell('stop'),
  resetMeasurement: tell('reset'),
};
