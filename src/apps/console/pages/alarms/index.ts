import { z } from 'zod';
import { ALARM_CLASSES, type Eva, SEVERITIES } from '../../../eva/index.js';
import type { Log } from '../../../log/index.js';
import type { ApiRoutes, ConsolePage } from '../../page.js';
import type { AlarmRow } from '../../wire.js';
import { actionRoutes } from './actions.js';
import { alarmAt, historyRoutes } from './history.js';

const severity = z.enum(SEVERITIES);
const data = z.unknown().optional();
const filter = z.strictObject({ name: z.string().optional(), severity: severity.optional() });
const eventReport = z.strictObject({ name: z.string(), sender: data, extra: data });
const alarmReport = eventReport.extend({
  faultId: data,
  cause: data,
  severity: severity.optional(),
});
const definition = z
  .strictObject({
    log: z.boolean().optional(),
    class: z.enum(ALARM_CLASSES).optional(),
    severity: severity.optional(),
  })
  .refine((fields) => fields.severity || !fields.class, 'an alarm needs a severity');

function programRoutes(eva: Eva): ApiRoutes {
  return {
    'GET /api/definitions': () => eva.getEvents(),

    async 'PUT /api/definitions/:name'(request) {
      const name = request.param('name');
      const { severity, ...rest } = request.body(definition);
      const created = await (severity
        ? eva.registerAlarm(name, { ...rest, severity })
        : eva.registerEvent(name, rest));
      return { created };
    },

    async 'POST /api/alarms'(request) {
      const { name, faultId = eva.getFaultId(), ...report } = request.body(alarmReport);
      await eva.sendAlarm(name, { ...report, faultId });
      return { faultId };
    },

    'POST /api/events'(request) {
      const { name, ...report } = request.body(eventReport);
      return eva.sendEvent(name, report);
    },
  };
}

function readRoutes(eva: Eva): ApiRoutes {
  return {
    async 'GET /api/alarms'(request): Promise<AlarmRow[]> {
      const { name, severity } = request.query(filter);
      const alarms = await eva.getAlarms({ name });
      return alarms.filter((alarm) => severity === undefined || alarm.severity === severity);
    },

    'GET /api/alarms/:index': (request): Promise<AlarmRow> => alarmAt(eva, request),
  };
}

/** The active alarms, and the API with which programs in any language raise and clear them. */
export function alarmsPage(eva: Eva, log: Log | undefined): ConsolePage {
  return {
    id: 'alarms',
    title: 'Alarms',
    icon: 'M4 17h16l-2-3v-4a6 6 0 0 0-12 0v4zM10 20.5h4',
    routes: {
      ...readRoutes(eva),
      ...programRoutes(eva),
      ...actionRoutes(eva),
      ...(log && historyRoutes(eva, log)),
    },
  };
}
