import { type Behaviour, type Self, supervisor } from '../../../runtime/index.js';
import type { Definition } from '../rows/definitions.js';
import { runners } from '../rows/runners.js';
import { every } from '../sampling/sampler.js';
import { readingInterval } from './alarm-rules.js';
import { AlarmWatch, type M2mContext } from './alarm-watch.js';
import type { M2mAlarm, M2mNotify } from './tables.js';

function runAlarm(context: M2mContext, self: Self, row: Definition<M2mAlarm>): Promise<void> {
  const watch = new AlarmWatch(context, self, row);
  return every(self, readingInterval(row.cells), () => {
    watch.sample().catch((error) => self.stop(error));
  });
}

/** Destroys a notify row when its lifetime has run out. A refresh starts this over. */
async function countDown(
  context: M2mContext,
  self: Self,
  row: Definition<M2mNotify>,
): Promise<void> {
  const { notifies } = context.tables;
  await self.sleep((row.expires ?? Infinity) - self.node.clock.now());
  const index = notifies.indexOf(row.cells);
  if (notifies.table.get(index) !== row) return;
  await context.store.transaction((writes) => writes.delete(notifies.table, index));
}

/** The processes of the M2M MIB: one for each active alarm, and one for each notify row. */
export function m2mSupervisor(context: M2mContext): Behaviour<void> {
  const { store, tables } = context;
  const alarms = runners(store, {
    name: 'disman_alarms',
    rows: tables.alarms,
    idOf: (cells) => `${cells.snmpAlarmIndex} in ${cells.contextIdentity.join('.')}`,
    run: (self, row) => runAlarm(context, self, row),
  });
  const lifetimes = runners(store, {
    name: 'disman_lifetimes',
    rows: tables.notifies,
    runs: () => true,
    idOf: (cells) => `${cells.snmpEventIndex} to ${cells.contextIdentity.join('.')}`,
    run: (self, row) => countDown(context, self, row),
  });
  return supervisor({
    intensity: 5,
    children: [
      { id: 'alarms', start: alarms },
      { id: 'lifetimes', start: lifetimes },
    ],
  });
}
