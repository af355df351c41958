import { z } from 'zod';
import { TRACE_FORMATS, TRACE_SEVERITIES, type Traces } from '../../../traces/index.js';
import type { ConsolePage } from '../../page.js';
import { countField, timeField } from '../query-fields.js';
import type { EmitterRow, Latest } from './wire.js';

/** The most characters of a message in a list. An export has all. */
const MAX_MESSAGE = 10_000;

const CONTENT_TYPES = {
  text: 'text/plain; charset=utf-8',
  traces: 'text/plain; charset=utf-8',
  jsonl: 'application/x-ndjson',
  pdf: 'application/pdf',
};

const severity = z.enum(TRACE_SEVERITIES);
const commaList = z.string().transform((list) => list.split(','));
const filter = z
  .strictObject({
    level: severity,
    severities: commaList.pipe(z.array(severity)),
    name: z.string(),
    category: z.string(),
    topic: z.string(),
    location: z.string(),
    text: z.string(),
    from: timeField,
    to: timeField,
  })
  .partial();
const latest = filter.extend({
  limit: countField(100, 10_000),
  since: countField(0, Number.MAX_SAFE_INTEGER),
});
const download = filter.extend({ format: z.enum(TRACE_FORMATS).default('text') });

/** Reads the first piece now, so that a failure comes while the status can still tell of it. */
async function begun(pieces: AsyncGenerator<Uint8Array>): Promise<AsyncIterable<Uint8Array>> {
  const first = await pieces.next();
  return (async function* () {
    if (!first.done) yield first.value;
    yield* pieces;
  })();
}

/** The traces of all nodes, by emitter. `node` names a report. */
export function tracesPage(traces: Traces, node: string): ConsolePage {
  return {
    id: 'traces',
    title: 'Traces',
    icon: 'M4 5h9M8 10h12M8 15h8M12 20h8M4 5v10h1',
    routes: {
      async 'GET /api/traces'(request): Promise<Latest> {
        const found = await traces.latest(request.query(latest));
        const shortened = found.traces.map((trace) =>
          trace.message.length > MAX_MESSAGE
            ? { ...trace, message: `${trace.message.slice(0, MAX_MESSAGE)}…` }
            : trace,
        );
        return { ...found, traces: shortened };
      },

      'GET /api/traces/emitters': (): Promise<EmitterRow[]> => traces.emitters(),

      async 'GET /api/traces/export'(request) {
        const query = request.query(download);
        const pieces = await begun(traces.export({ ...query, title: `Traces of ${node}` }));
        return new Response(pieces, { headers: { 'content-type': CONTENT_TYPES[query.format] } });
      },
    },
  };
}
