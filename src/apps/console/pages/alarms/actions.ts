import { z } from 'zod';
import { hasCode, VaktError } from '../../../../runtime/index.js';
import type { Eva } from '../../../eva/index.js';
import type { ApiRoute, ApiRoutes } from '../../page.js';
import { timeField } from '../query-fields.js';
import type { Outcome } from './wire.js';

const MAX_INDEXES = 100_000;
/** How many requests are with eva_server at once, so that its mailbox stays short. */
const BATCH = 500;

const target = z.strictObject({
  faultId: z.unknown().optional(),
  indexes: z.array(z.int()).max(MAX_INDEXES).optional(),
});
const byOperator = target.extend({ by: z.string(), note: z.string().optional() });
const clearing = target.extend({ by: z.string().optional() });
const shelving = byOperator.extend({ until: timeField });

type Act = (faultId: unknown) => Promise<void>;

async function actOnIndexes(eva: Eva, indexes: number[], act: Act): Promise<Outcome> {
  const missing: number[] = [];
  const actOn = async (index: number): Promise<void> => {
    const [alarm] = await eva.getAlarms({ index });
    if (alarm === undefined) return void missing.push(index);
    await act(alarm.faultId).catch((error) => {
      if (!hasCode(error, 'no_such_active_alarm')) throw error;
      missing.push(index);
    });
  };
  for (let at = 0; at < indexes.length; at += BATCH) {
    await Promise.all(indexes.slice(at, at + BATCH).map(actOn));
  }
  return { done: indexes.length - missing.length, missing };
}

async function actOnTarget(
  eva: Eva,
  { faultId, indexes }: z.output<typeof target>,
  act: Act,
): Promise<Outcome> {
  if ((faultId === undefined) === (indexes === undefined)) {
    throw new VaktError('badarg', 'Give either faultId or indexes.');
  }
  if (indexes) return actOnIndexes(eva, [...new Set(indexes)], act);
  await act(faultId);
  return { done: 1, missing: [] };
}

/** What can be done to active alarms: to one by its fault, or to many by their indexes. */
export function actionRoutes(eva: Eva): ApiRoutes {
  const route =
    <Body extends z.output<typeof target>>(
      schema: z.ZodType<Body>,
      act: (faultId: unknown, fields: Omit<Body, 'faultId' | 'indexes'>) => Promise<void>,
    ): ApiRoute =>
    (request) => {
      const { faultId, indexes, ...fields } = request.body(schema);
      return actOnTarget(eva, { faultId, indexes }, (fault) => act(fault, fields));
    };
  return {
    'POST /api/alarms/acknowledge': route(byOperator, eva.acknowledgeAlarm.bind(eva)),
    'POST /api/alarms/unacknowledge': route(byOperator, eva.unacknowledgeAlarm.bind(eva)),
    'POST /api/alarms/shelve': route(shelving, eva.shelveAlarm.bind(eva)),
    'POST /api/alarms/unshelve': route(byOperator, eva.unshelveAlarm.bind(eva)),
    'POST /api/alarms/clear': route(clearing, eva.clearAlarm.bind(eva)),
  };
}
