import { z } from 'zod';
import { decodeText, hasCode } from '../../../../runtime/index.js';
import { type Oscilloscope, parseDiagram } from '../../../deltaq/index.js';
import type { ConsolePage } from '../../page.js';
import { liveOf, traceOf } from './traces.js';
import type { Live, Overview, Trace } from './wire.js';

const MAX_PLOTS = 24;

const plotQuery = z.strictObject({
  /** One name a line. */
  probes: z
    .string()
    .transform((text) => text.split('\n'))
    .pipe(z.array(z.string()).max(MAX_PLOTS)),
});
/** A file comes as its bytes, since only the node knows how to tell its encoding. */
const diagramBody = z.union([
  z.strictObject({ text: z.string() }),
  z.strictObject({ base64: z.base64() }),
]);

async function overview(scope: Oscilloscope): Promise<Overview> {
  const [text, probes, fired] = await Promise.all([
    scope.getDiagram(),
    scope.getProbes(),
    scope.getFiredTriggers(),
  ]);
  return { text, diagram: parseDiagram(text), probes, fired };
}

async function plots(scope: Oscilloscope, names: string[]): Promise<Live[]> {
  const ifKnown = (error: unknown): [] | Promise<never> =>
    hasCode(error, 'no_such_probe') ? [] : Promise.reject(error);
  return (
    await Promise.all(names.map((name) => scope.getProbe(name).then(liveOf, ifKnown)))
  ).flat();
}

/** The ΔQ oscilloscope. */
export function oscilloscopePage(scope: Oscilloscope): ConsolePage {
  return {
    id: 'oscilloscope',
    title: 'Oscilloscope',
    icon: 'M3 19c5 0 5-2 7-7s3-7 11-7M3 3v18h18',
    routes: {
      'GET /api/deltaq': () => overview(scope),
      'GET /api/deltaq/plots': (request) => plots(scope, request.query(plotQuery).probes),
      'GET /api/deltaq/probes/:name': (request) => scope.getProbe(request.param('name')),
      'PUT /api/deltaq/probes/:name': async (request) =>
        scope.configureProbe(request.param('name'), await request.body(z.looseObject({}))),
      'GET /api/deltaq/diagram': async () =>
        new Response(await scope.getDiagram(), {
          headers: { 'content-type': 'text/plain; charset=utf-8' },
        }),
      'PUT /api/deltaq/diagram': async (request) => {
        const body = await request.body(diagramBody);
        await scope.setDiagram(
          'text' in body ? body.text : decodeText(Buffer.from(body.base64, 'base64')),
        );
      },
      'GET /api/deltaq/snapshots/:id': (request) => scope.getSnapshot(Number(request.param('id'))),
      'GET /api/deltaq/snapshots/:id/plots': async (request): Promise<Trace[]> => {
        const { settings, windows } = await scope.getSnapshot(Number(request.param('id')));
        return windows.map((window) => traceOf(settings, window));
      },
    },
  };
}
