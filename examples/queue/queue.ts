// Two M/M/1/K stages in a row. Jobs come at random, take a random time, and are lost if K wait.
import {
  type Behaviour,
  genServer,
  localName,
  type Oscilloscope,
  type Self,
  supervisor,
} from 'vakt';

export interface QueueOptions {
  /** Jobs a second, and the mean milliseconds of work in each stage. */
  readonly rate: number;
  readonly serviceTime: number;
  readonly capacity: number;
  /** Gives both stages one processor, which makes their delays depend on one another. */
  readonly shared?: boolean;
  readonly random?: () => number;
}

export const QUEUE_DIAGRAM = 'pipeline = worker_1 -> worker_2;\n';

function exponential(mean: number, random: () => number): number {
  return -mean * Math.log(1 - random());
}

const processor = genServer({
  init: (options: QueueOptions) => options,
  calls: {
    work: ({ serviceTime, random = Math.random }, _, self) =>
      self.sleep(exponential(serviceTime, random)),
  },
});

function source(deltaq: Oscilloscope, { shared, random = Math.random }: QueueOptions) {
  async function job(self: Self): Promise<void> {
    for (const stage of [1, 2]) {
      const name = localName<typeof processor>(`processor_${shared ? 1 : stage}`);
      await deltaq.withSpan(`worker_${stage}`, () =>
        self.call(name, { type: 'work' }, { timeout: Infinity }),
      );
    }
  }
  return genServer({
    init(rate: number, self) {
      self.send(self.pid, { type: 'arrival' });
      return { rate, due: self.node.clock.monotonic() };
    },
    casts: {
      set_rate(state, { rate }: { rate: number }) {
        state.rate = Math.min(Math.max(Number(rate) || 1, 1), 10_000);
      },
    },
    info(state, _, self) {
      // A job that meets a full queue has failed, which is all that there is to do about it.
      deltaq.withSpan('pipeline', () => job(self)).catch(() => {});
      const now = self.node.clock.monotonic();
      state.due = Math.max(state.due, now - 100) + exponential(1000 / state.rate, random);
      self.sendAfter(state.due - now, { type: 'arrival' });
    },
  });
}

/** The queue. Change its load with `cast('queue_source', { type: 'set_rate', rate })`. */
export function queueSupervisor(deltaq: Oscilloscope, options: QueueOptions): Behaviour<void> {
  const mailbox = { limit: options.capacity };
  return supervisor({
    children: [
      { id: 'processor_1', name: 'processor_1', start: processor, args: options, mailbox },
      { id: 'processor_2', name: 'processor_2', start: processor, args: options, mailbox },
      {
        id: 'queue_source',
        name: 'queue_source',
        start: source(deltaq, options),
        args: options.rate,
      },
    ],
  });
}
