import { z } from 'zod';
import type { Mesh } from '../../../mesh/index.js';
import type { ConsolePage } from '../../page.js';
import { countField } from '../query-fields.js';
import { findMeasurements } from './overview.js';
import type { Reading } from './wire.js';

const selection = z.strictObject({
  text: z.string().optional(),
  after: z.string().optional(),
  limit: countField(100, 1000),
  history: countField(0, 1000),
});

/** MESH's measurements, as plots. */
export function measurementsPage(mesh: Mesh): ConsolePage {
  return {
    id: 'measurements',
    title: 'Measurements',
    icon: 'M3 4v16h18M7 15l4-6 3 4 6-8',
    routes: {
      'GET /api/measurements': (request): Promise<Reading[]> =>
        findMeasurements(mesh, request.query(selection)),
      'POST /api/measurements/:id/start': (request) => mesh.startMeasurement(request.param('id')),
      'POST /api/measurements/:id/stop': (request) => mesh.stopMeasurement(request.param('id')),
      'POST /api/measurements/:id/reset-tidemarks': (request) =>
        mesh.resetTidemarks(request.param('id')),
    },
  };
}
