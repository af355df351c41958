import type { Table } from '../../../runtime/index.js';
import { evaTables } from '../../eva/index.js';
import { type Change, compareOids, type RequestInfo, SnmpError } from '../../snmp/index.js';
import { EVA_LOG } from '../messages.js';
import type { Context } from './context.js';
import { logChanges } from './log-table.js';
import type { LogRow } from './tables.js';
import type { LogType } from './types.js';

type ChoiceKey = readonly [logIndex: number, eventIndex: number];

interface ChoiceRow {
  logIndex: number;
  evaLogDiscrEventIndex: number;
  evaLogDiscrRowStatus: string;
}

/** The status of each choice of an event for a log. */
function choices({ store }: Context): Table<ChoiceKey, string> {
  return store.table('log.snmp.discriminator');
}

function isEventLog({ types }: Context, row: LogRow | undefined): boolean {
  return !!row?.logType && compareOids(row.logType, types.get(EVA_LOG)?.oid ?? []) === 0;
}

function sum(sizes: number[]): number {
  return sizes.reduce((total, size) => total + size, 0);
}

/** The type of the event logs, which managers can make. */
export function eventLogType(context: Context): LogType {
  const { agent, control, settings, store } = context;
  const { events } = evaTables(store);
  const chosen = choices(context);
  return {
    oid: agent.mibs.oidOf('evaLogType'),
    validateCreation(log, earlier) {
      if (sum([log, ...earlier].map(({ maxSize }) => maxSize)) <= settings.maxTotalSize) return;
      throw new SnmpError('resourceUnavailable', 'The logs would be too large.', 'logMaxSize');
    },
    create({ logIndex, name, maxSize, wrapPercentage, wrapTime }) {
      const filter = (event: { name: string }): boolean =>
        chosen.get([logIndex, events.get(event.name)?.index ?? 0]) === 'active';
      return control.eva.create(name, filter, { maxSize, wrapPercentage, wrapTime });
    },
  };
}

/** Removes the choices of a log that is gone. */
export function forgetChoices(context: Context, logIndex: number): Promise<void> {
  const table = choices(context);
  return context.store.transaction((writes) => {
    for (let found = table.next([logIndex, 0]); found?.[0][0] === logIndex; ) {
      writes.delete(table, found[0]);
      found = table.next(found[0]);
    }
  });
}

function checkChoice(context: Context, change: Change<ChoiceRow>, request: RequestInfo): void {
  if (change.action !== 'create') return;
  const { logIndex, evaLogDiscrEventIndex } = change.key as ChoiceRow;
  const inSameSet = logChanges(request).find(({ key }) => key.logIndex === logIndex);
  if (!isEventLog(context, inSameSet ? inSameSet.row : context.indexes.managed.get(logIndex))) {
    throw new SnmpError('inconsistentName', "That is not a manager's event log.");
  }
  const events = evaTables(context.store).events.values();
  if (!events.some(({ index }) => index === evaLogDiscrEventIndex)) {
    throw new SnmpError('inconsistentName', 'No event has that index.');
  }
}

/** eva_log_snmp: serves OTP-EVA-LOG-MIB. */
export function serveEventLogs(context: Context): void {
  const { agent, indexes, settings, store } = context;
  const table = choices(context);
  agent.instrumentScalar('evaLogTotalMaxAllowedSize', { get: () => settings.maxTotalSize });
  agent.instrumentScalar('evaLogTotalMaxSize', {
    get: () => sum(indexes.active().map((row) => (isEventLog(context, row) ? row.logMaxSize : 0))),
  });
  agent.instrumentTable<ChoiceRow, ChoiceKey, string>('evaLogDiscriminatorTable', {
    table,
    row: (evaLogDiscrRowStatus, [logIndex, evaLogDiscrEventIndex]) => ({
      logIndex,
      evaLogDiscrEventIndex,
      evaLogDiscrRowStatus,
    }),
    isSetOk: (change, request) => checkChoice(context, change, request),
    set: ({ index, row }) =>
      store.transaction((writes) => {
        const key = index as unknown as ChoiceKey;
        if (row) writes.put(table, key, row.evaLogDiscrRowStatus);
        else writes.delete(table, key);
      }),
  });
}
