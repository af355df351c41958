import { z } from 'zod';
import { describe, VaktError } from '../../../../runtime/index.js';
import type { Alarm, Eva } from '../../../eva/index.js';
import type { Log } from '../../../log/index.js';
import type { ApiRequest, ApiRoutes } from '../../page.js';
import { countField, timeField } from '../query-fields.js';
import type { HistoryEntry } from './wire.js';

const period = z.strictObject({
  from: timeField.optional(),
  to: timeField.optional(),
  limit: countField(100, 10_000),
});
const selection = period.extend({ name: z.string().optional() });

/** The active alarm that the `:index` of a path names. */
export async function alarmAt(eva: Eva, request: ApiRequest): Promise<Alarm> {
  const index = request.param('index');
  const [alarm] = await eva.getAlarms({ index: Number(index) });
  if (alarm) return alarm;
  throw new VaktError('no_such_active_alarm', `No active alarm has index ${describe(index)}.`);
}

/** What the event logs know of alarms. */
export function historyRoutes(eva: Eva, log: Log): ApiRoutes {
  return {
    'GET /api/history': (request): Promise<HistoryEntry[]> =>
      log.alarmHistory(request.query(selection)),

    async 'GET /api/alarms/:index/history'(request): Promise<HistoryEntry[]> {
      const { faultId } = await alarmAt(eva, request);
      return log.alarmHistory({ ...request.query(period), faultId });
    },
  };
}
