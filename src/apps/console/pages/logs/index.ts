import { z } from 'zod';
import type { Log } from '../../../log/index.js';
import type { ConsolePage } from '../../page.js';
import { countField, timeField } from '../query-fields.js';
import type { Entry, LogSummary } from './wire.js';

const CONTENT_TYPES = { text: 'text/plain', jsonl: 'application/x-ndjson', csv: 'text/csv' };

const search = z.strictObject({
  text: z.string().optional(),
  name: z.string().optional(),
  from: timeField.optional(),
  to: timeField.optional(),
});
const latest = search.extend({ limit: countField(100, 10_000) });
const download = search.extend({ format: z.enum(['text', 'jsonl', 'csv']).default('text') });
const status = z.strictObject({ adminStatus: z.enum(['up', 'down']) });

async function* bytesOf(pieces: AsyncIterable<string>): AsyncGenerator<Uint8Array> {
  for await (const piece of pieces) if (piece !== '') yield Buffer.from(piece);
}

/** The logs, and their records. */
export function logsPage(log: Log): ConsolePage {
  return {
    id: 'logs',
    title: 'Logs',
    icon: 'M5 3h14v18H5zM9 8h6M9 12h6M9 16h4',
    routes: {
      'GET /api/logs': (): Promise<LogSummary[]> => log.getLogs(),

      'GET /api/logs/:name/records': (request): Promise<Entry[]> =>
        log.latest(request.param('name'), request.query(latest)),

      async 'GET /api/logs/:name/export'(request) {
        const name = request.param('name');
        const query = request.query(download);
        // A log that is not there must fail while the status can still say so.
        await log.latest(name, { limit: 0 });
        const headers = { 'content-type': `${CONTENT_TYPES[query.format]}; charset=utf-8` };
        return new Response(bytesOf(log.export(name, query)), { headers });
      },

      async 'PUT /api/logs/:name/status'(request) {
        const { adminStatus } = request.body(status);
        const operStatus = await log.setAdminStatus(request.param('name'), adminStatus);
        return { adminStatus, operStatus };
      },
    },
  };
}
