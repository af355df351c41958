import { z } from 'zod';
import { dataKey, describe } from '../../../../runtime/index.js';
import {
  formatStatusId,
  type Insight,
  STATUS_LEVELS,
  type StatusEvent,
} from '../../../status/index.js';
import type { ConsolePage } from '../../page.js';
import type { Farm, FarmEvent, FarmTemplate } from './wire.js';

const MAX_VALUE = 500;

const choice = z.strictObject({ node: z.string().default('all'), template: z.string().optional() });
const order = z.strictObject({ level: z.enum(STATUS_LEVELS) });

function shown({ id, node, host, application, priority, time, payload }: StatusEvent): FarmEvent {
  const value = payload === undefined ? '' : describe(payload).slice(0, MAX_VALUE);
  return { id: formatStatusId(id), node, host, application, priority, time, value };
}

function distinctTemplates(insight: Insight): FarmTemplate[] {
  const templates = insight.templates().map(({ name, application, description, ids }) => ({
    name,
    application,
    description,
    ids: ids.map(formatStatusId),
  }));
  return [...new Map(templates.map((template) => [dataKey(template), template])).values()];
}

/** What Insight sees of the farm. */
export function statusPage(insight: Insight): ConsolePage {
  return {
    id: 'status',
    title: 'Status',
    icon: 'M12 11v2M8.5 8.5a5 5 0 0 0 0 7M15.5 8.5a5 5 0 0 1 0 7M5.5 5.5a9 9 0 0 0 0 13M18.5 5.5a9 9 0 0 1 0 13',
    routes: {
      'GET /api/status'(request): Farm {
        const { node, template } = request.query(choice);
        const events = template === undefined ? insight.fetch(node) : insight.view(node, template);
        return {
          nodes: insight.nodes(),
          processes: insight.processes(),
          templates: distinctTemplates(insight),
          events: events.map(shown),
          isCut: events.isCut === true,
        };
      },

      'PUT /api/status/nodes/:node/level': (request) =>
        insight.setLevel(request.param('node'), request.body(order).level),
    },
  };
}
