import {
  type Behaviour,
  genServer,
  localName,
  type Self,
  type Store,
  type SupervisorProtocol,
  supervisor,
} from '../../../runtime/index.js';
import type { Oid, Row } from '../../snmp/index.js';
import type { Definition, Definitions } from './definitions.js';

/** What runs for the rows of a table. */
export interface RunnerSpec<R extends Row> {
  /** The name of the supervisor of the processes. */
  readonly name: string;
  readonly rows: Definitions<R>;
  /** Whether a row has a process. By default, while it is active. */
  runs?(definition: Definition<R>): boolean;
  /** The id of a row's process, which no other row has. */
  idOf(cells: R): string;
  run(self: Self, definition: Definition<R>): Promise<unknown>;
  /** Hears that a row's process has been ended because the row changed. */
  ended?(cells: R): void;
}

/** Keeps one supervised process for each row, and starts it afresh whenever the row changes. */
export function runners<R extends Row>(store: Store, spec: RunnerSpec<R>): Behaviour<void> {
  const { name, rows, runs = (definition) => rows.isActive(definition) } = spec;
  const pool = localName<SupervisorProtocol>(name);

  async function start(self: Self, index: Oid, definition: Definition<R>): Promise<void> {
    const id = spec.idOf(definition.cells);
    const run = async (runner: Self): Promise<void> => {
      // Triggers that switch each other on and off must not keep the event loop from its turn.
      await new Promise<void>((resume) => runner.node.clock.defer(resume));
      // A row whose write fails must not have acted.
      await store.settled();
      if (runner.alive && rows.table.get(index) === definition) await spec.run(runner, definition);
    };
    const backoff = { initial: 1000, max: 60_000 };
    await self.call(pool, {
      type: 'start_child',
      child: { id, start: run, restart: 'transient', backoff },
    });
  }

  async function end(self: Self, { cells }: Definition<R>): Promise<void> {
    const id = spec.idOf(cells);
    await self.call(pool, { type: 'terminate_child', id });
    await self.call(pool, { type: 'delete_child', id });
    spec.ended?.(cells);
  }

  const keeper = genServer({
    init(_, self) {
      const changed = (index: Oid): void => self.cast(self.pid, { type: 'changed', index });
      for (const [index] of rows.table.entries()) changed(index);
      self.own(rows.table.watch(changed));
      return new Map<string, Definition<R>>();
    },
    casts: {
      async changed(running, { index }: { index: Oid }, self) {
        const key = index.join('.');
        const old = running.get(key);
        if (old === rows.table.get(index)) return;
        running.delete(key);
        if (old) await end(self, old);
        const definition = rows.table.get(index);
        if (!definition || !runs(definition)) return;
        running.set(key, definition);
        await start(self, index, definition);
      },
    },
  });

  return supervisor({
    strategy: 'one_for_all',
    intensity: 5,
    children: [
      { id: name, name: pool, start: supervisor({ intensity: Infinity, children: [] }) },
      { id: 'keeper', start: keeper },
    ],
  });
}
