import { type RequestInfo, SnmpError, STANDARD_TRAP } from '../../snmp/index.js';
import { CLEAR_ALARM, type EventDefinition, type Severity } from '../messages.js';
import type { Context } from './context.js';
import { asText, settingsOf } from './mappings.js';

const TREATMENTS = ['none', 'log', 'snmpTrap', 'logAndTrap'] as const;

interface EventRow {
  name: string;
  eventIndex: number;
  eventTrapName: string;
  eventTreatment: (typeof TREATMENTS)[number];
  eventCommunity: string | Uint8Array;
  eventSentTraps: number;
  eventOwner: string;
}

interface AlarmTypeRow {
  name: string;
  eventIndex: number;
  alarmClass: string | undefined;
  alarmSeverity: Severity | 'clear';
}

function trapName({ translator }: Context, { name, severity }: EventDefinition): string {
  const mapping = translator.mappingOf(name);
  if (mapping) return asText(mapping.trap ?? name);
  return name === CLEAR_ALARM ? 'alarmCleared' : severity ? 'vaktAlarm' : 'vaktEvent';
}

function eventRow(context: Context, definition: EventDefinition, request: RequestInfo): EventRow {
  const { name, index, log } = definition;
  const { agent, translator, overrides, sent } = context;
  const { sendsTrap, community, owner } = settingsOf(
    translator.mappingOf(name),
    overrides.get(name),
  );
  // A community is a password, which a manager that may only read must not learn.
  const isShown =
    community === STANDARD_TRAP ||
    agent.mayWrite(request.principal, agent.instanceOid('eventCommunity', { eventIndex: index }));
  return {
    name,
    eventIndex: index,
    eventTrapName: trapName(context, definition),
    eventTreatment: TREATMENTS[Number(log) + 2 * Number(sendsTrap)] as EventRow['eventTreatment'],
    eventCommunity: isShown ? community : '',
    eventSentTraps: sent.get(name) ?? 0,
    eventOwner: owner,
  };
}

/** Serves eventTable. */
export function serveEventTable(context: Context): () => void {
  const { agent, eva, store, tables, overrides } = context;
  return agent.instrumentTable<EventRow>('OTP-EVA-MIB::eventTable', {
    rows: (request) =>
      tables.events.values().map((definition) => eventRow(context, definition, request)),
    async set({ old, values: { eventTreatment, eventCommunity, eventOwner } }) {
      const { name } = old as EventRow;
      const bits = eventTreatment && TREATMENTS.indexOf(eventTreatment);
      const changed = {
        ...overrides.get(name),
        ...(bits !== undefined && { sendsTrap: bits >= 2 }),
        ...(eventCommunity !== undefined && { community: eventCommunity.toString() }),
        ...(eventOwner !== undefined && { owner: eventOwner }),
      };
      if (bits !== undefined) await eva.configureEvent(name, { log: bits % 2 === 1 });
      await store.transaction((writes) => writes.put(overrides, name, changed));
    },
  });
}

/** Serves alarmTable. */
export function serveAlarmTable({ agent, eva, tables }: Context): () => void {
  return agent.instrumentTable<AlarmTypeRow, string, EventDefinition>('OTP-EVA-MIB::alarmTable', {
    table: tables.events,
    row: ({ name, index, class: alarmClass, severity }) =>
      severity && { name, eventIndex: index, alarmClass, alarmSeverity: severity },
    isSetOk({ values }) {
      if (values.alarmSeverity === 'clear') throw new SnmpError('wrongValue');
    },
    set: ({ old, values }) =>
      eva.configureEvent((old as AlarmTypeRow).name, {
        severity: values.alarmSeverity as Severity,
      }),
  });
}
