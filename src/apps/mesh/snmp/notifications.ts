import type { AlarmMapping, AlarmTranslation, EventMapping } from '../../eva/index.js';
import type { Agent } from '../../snmp/index.js';
import { MEASUREMENT_REPORT, MESH_EVENTS, type ThresholdId } from '../messages.js';
import { countCell, textCell } from './cells.js';
import { isThresholdIndex } from './threshold-table.js';

type Excess = { type: string; allowed: number; currently: number };

function overWatchdog(agent: Agent, counted: 'Types' | 'Meas', cause: unknown): AlarmTranslation {
  const { allowed, currently } = cause as Excess;
  return {
    object: agent.instanceOid(`OTP-MESH-MIB::currentNof${counted}`),
    information: `${currently} where ${allowed} are allowed`,
    values: { [`watchdogNof${counted}`]: countCell(allowed), [`currentNof${counted}`]: currently },
  };
}

function overCapacity(agent: Agent, cause: unknown): AlarmTranslation {
  const { type, allowed, currently } = cause as Excess;
  return {
    object: agent.instanceOid('OTP-MESH-MIB::typeInfoCurrInst', { typeInfoName: type }),
    information: `${type} has ${currently} measurements where ${allowed} are allowed`,
    values: { typeName: type, typeCurrentNofMeas: currently, typeAllowedNofMeas: allowed },
  };
}

function overThreshold(agent: Agent, cause: unknown, extra: unknown): AlarmTranslation {
  const { type, value } = cause as { type: string; value: number };
  const { measId, threshId } = extra as { measId: string; threshId: ThresholdId };
  const side = type.startsWith('upper') ? 'above' : 'below';
  const row = { threshMeasId: measId, threshId: isThresholdIndex(threshId) ? threshId : 0 };
  return {
    object: agent.instanceOid('OTP-MESH-MIB::measInfoLastVal', { measInfoId: measId }),
    ...(row.threshId > 0 && { cause: agent.instanceOid('OTP-MESH-MIB::threshVal1', row) }),
    information: `${measId} is ${value}, ${side} its threshold ${threshId}`,
    values: { measId, ...row },
  };
}

/** The notifications of MESH's alarms. */
export function alarmMappings(agent: Agent): AlarmMapping[] {
  return [
    { name: 'meshTooManyTypes', map: ({ cause }) => overWatchdog(agent, 'Types', cause) },
    { name: 'meshTooManyMeasurements', map: ({ cause }) => overWatchdog(agent, 'Meas', cause) },
    { name: 'meshTypeCapacityExceeded', map: ({ cause }) => overCapacity(agent, cause) },
    { name: 'meshThresholdTriggered', map: (each) => overThreshold(agent, each.cause, each.extra) },
  ];
}

/** The notifications of MESH's events. Reports go out only if a manager asks, in eventTable. */
export function eventMappings(): EventMapping[] {
  const map: EventMapping['map'] = ({ extra }) => {
    const { typeId, measId, node } = extra as Record<string, string | undefined>;
    return { typeName: typeId, measId, nodeName: node };
  };
  const report: EventMapping = {
    name: MEASUREMENT_REPORT,
    trap: 'vaktEvent',
    treatment: 'none',
    map: ({ name, sender, extra }) => ({
      vaktEventName: name,
      vaktEventSender: textCell(sender),
      vaktEventExtra: textCell(extra),
    }),
  };
  return [...MESH_EVENTS.map((name) => ({ name, map })), report];
}
