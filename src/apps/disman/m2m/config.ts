import { z } from 'zod';
import type { Mibs } from '../../snmp/index.js';
import { objectName, text } from '../fields.js';
import type { M2mAlarm, M2mEvent, M2mNotify } from './tables.js';

/** The contextIdentity of this agent, unless the configuration gives it to another. */
export const LOCAL_CONTEXT = '0.0';

const LONGEST_LIFETIME = 2 ** 31 - 1;

const index = z.int().min(1).max(65_535);
const context = objectName.default(LOCAL_CONTEXT);

/** A row of snmpAlarmTable, in a configuration or in `m2m.setAlarm`. */
export const alarmSchema = z
  .strictObject({
    index,
    context,
    object: objectName,
    /** The sampling period, in seconds. */
    interval: z.int32().min(1),
    sample: z.enum(['absolute', 'delta']).default('delta'),
    startup: z.enum(['rising', 'falling', 'risingOrFalling']).default('risingOrFalling'),
    rising: z.int32(),
    falling: z.int32(),
    risingEvent: index.optional(),
    fallingEvent: index.optional(),
    unavailableEvent: index.optional(),
  })
  .refine(({ rising, falling }) => falling <= rising, 'falling is above rising');

/** A row of snmpEventTable with its notify rows, in a configuration or in `m2m.setEvent`. */
export const m2mEventSchema = z.strictObject({
  index,
  trap: objectName,
  description: text(127).optional(),
  /** Who is informed. `interval` and `lifetime` are seconds. */
  notify: z
    .array(
      z.strictObject({
        context,
        interval: z.int32().min(0).optional(),
        retransmissions: z.int32().min(0).optional(),
        lifetime: z.int32().min(1).default(LONGEST_LIFETIME),
      }),
    )
    .prefault([{}]),
});

/** The `disman.m2m` section of a configuration. */
export const m2mSchema = z.strictObject({
  /** What each contextIdentity stands for: a context of this agent, or of the target so named. */
  contexts: z
    .array(
      z.strictObject({
        identity: objectName,
        target: z.string().min(1).optional(),
        context: text(32).default(''),
      }),
    )
    .default([]),
  /** The bounds on what a notify row asks for. `minInterval` is seconds. */
  minInterval: z.int32().min(1).default(1),
  maxRetransmissions: z.int().min(0).max(255).default(10),
  alarms: z.array(alarmSchema).default([]),
  events: z.array(m2mEventSchema).default([]),
});

/** An alarm of the Manager-to-Manager MIB. */
export type M2mAlarmConfig = z.input<typeof alarmSchema>;
/** An event of the Manager-to-Manager MIB. */
export type M2mEventConfig = z.input<typeof m2mEventSchema>;
/** The `disman.m2m` section with its defaults. */
export type M2mSettings = z.output<typeof m2mSchema>;

type EventSettings = z.output<typeof m2mEventSchema>;

/** The cells of a configured alarm. */
export function alarmCells(mibs: Mibs, alarm: z.output<typeof alarmSchema>): Partial<M2mAlarm> {
  return {
    contextIdentity: mibs.oidOf(alarm.context),
    snmpAlarmIndex: alarm.index,
    snmpAlarmVariable: mibs.oidOf(alarm.object),
    snmpAlarmInterval: alarm.interval,
    snmpAlarmSampleType: `${alarm.sample}Value`,
    snmpAlarmStartupAlarm: `${alarm.startup}Alarm`,
    snmpAlarmRisingThreshold: alarm.rising,
    snmpAlarmFallingThreshold: alarm.falling,
    snmpAlarmRisingEventIndex: alarm.risingEvent ?? 0,
    snmpAlarmFallingEventIndex: alarm.fallingEvent ?? 0,
    snmpAlarmUnavailableEventIndex: alarm.unavailableEvent ?? 0,
  };
}

/** The cells of a configured event. */
export function m2mEventCells(mibs: Mibs, event: EventSettings): Partial<M2mEvent> {
  return {
    snmpEventIndex: event.index,
    snmpEventID: mibs.oidOf(event.trap),
    snmpEventDescription: event.description,
  };
}

/** The notify rows of a configured event. */
export function notifyCells(mibs: Mibs, event: EventSettings): Partial<M2mNotify>[] {
  return event.notify.map((notify) => ({
    snmpEventIndex: event.index,
    contextIdentity: mibs.oidOf(notify.context),
    snmpEventNotifyIntervalRequested: notify.interval,
    snmpEventNotifyRetransmissionsRequested: notify.retransmissions,
    snmpEventNotifyLifetime: notify.lifetime,
  }));
}
