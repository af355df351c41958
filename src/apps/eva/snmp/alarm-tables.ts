import { hasCode } from '../../../runtime/index.js';
import {
  type Change,
  type RequestInfo,
  type Row,
  SnmpError,
  type TableInstrumentation,
} from '../../snmp/index.js';
import type { Alarm } from '../messages.js';
import type { Context } from './context.js';
import { asText } from './mappings.js';

function operator({ principal }: RequestInfo): string {
  return `snmp:${principal?.name ?? 'local'}`;
}

/** Reads the active alarms in place: their index is SNMP's too. */
function activeRows({ active }: Context, row: (alarm: Alarm) => Row): TableInstrumentation {
  const rowOf = (alarm: Alarm | undefined): Row | undefined => alarm && row(alarm);
  return {
    get: (key) => rowOf(active.at(key.currentAlarmFaultId as number)),
    next: ([index = 0]) => rowOf(active.after(index)),
  };
}

function alarmOf({ active }: Context, { key }: Change): Alarm | undefined {
  return active.at(key.currentAlarmFaultId as number);
}

/** Serves currentAlarmTable and the two scalars beside it. */
export function serveCurrentAlarms(context: Context): (() => void)[] {
  const { agent, eva, tables, active, translator } = context;
  const row = (alarm: Alarm): Row => ({
    ...translator.translate(alarm).cells,
    currentAlarmEventIndex: tables.events.get(alarm.name)?.index,
  });
  return [
    agent.instrumentScalar('numberOfCurrentAlarms', { get: () => active.size }),
    agent.instrumentScalar('currentAlarmLastTimeChanged', {
      get: () => tables.counters.get('lastChanged'),
    }),
    agent.instrumentTable('currentAlarmTable', {
      ...activeRows(context, row),
      isSetOk({ values }) {
        if (values.currentAlarmSeverity !== 'clear') throw new SnmpError('wrongValue');
      },
      async set(change, request) {
        await eva
          .clearAlarm(alarmOf(context, change)?.faultId, { by: operator(request) })
          .catch((error) => {
            // Someone else cleared it first, which is all that the manager wanted.
            if (!hasCode(error, 'no_such_active_alarm')) throw error;
          });
      },
      undo: false,
    }),
  ];
}

function handlingRow({ node, translator }: Context, alarm: Alarm): Row {
  const { acknowledged, shelved } = alarm;
  return {
    ...translator.translate(alarm).cells,
    vaktAlarmCount: alarm.count,
    vaktAlarmFirstTime: alarm.firstTime,
    vaktAlarmRestored: alarm.restored === true,
    vaktAlarmFlapping: alarm.flapping !== undefined,
    vaktAlarmAcknowledged: acknowledged !== undefined,
    vaktAlarmAckNote: asText(acknowledged?.note),
    vaktAlarmAckBy: asText(acknowledged?.by),
    vaktAlarmAckTime: acknowledged?.time,
    vaktAlarmShelvedFor: Math.max(Math.ceil(((shelved?.until ?? 0) - node.clock.now()) / 1000), 0),
    vaktAlarmShelvedBy: asText(shelved?.by),
  };
}

/** Serves vaktAlarmTable. */
export function serveAlarmHandling(context: Context): () => void {
  const { agent, eva, node } = context;
  return agent.instrumentTable('vaktAlarmTable', {
    ...activeRows(context, (alarm) => handlingRow(context, alarm)),
    async set(change, request) {
      const {
        vaktAlarmAcknowledged: seen,
        vaktAlarmAckNote: note,
        vaktAlarmShelvedFor: seconds,
      } = change.values;
      const faultId = alarmOf(context, change)?.faultId;
      const by = operator(request);
      if (seen === false) await eva.unacknowledgeAlarm(faultId, { by });
      else if (seen || note !== undefined)
        await eva.acknowledgeAlarm(faultId, { by, note: note as string });
      if (seconds === 0) await eva.unshelveAlarm(faultId, { by });
      else if (seconds)
        await eva.shelveAlarm(faultId, { by, until: node.clock.now() + Number(seconds) * 1000 });
    },
    undo: false,
  });
}
