import { type Behaviour, genServer, messageOf, type ServerSelf } from '../../runtime/index.js';
import { type EventSelection, Log } from '../log/index.js';
import { MEASUREMENT_REPORT, MESH_ALARMS, MESH_EVENTS } from './messages.js';

/** MESH's logs, each with the filter that it starts with. */
export const MESH_LOGS = {
  mesh_alarms: { names: Object.keys(MESH_ALARMS) },
  mesh_events: { names: MESH_EVENTS },
  mesh_measurements: { names: [MEASUREMENT_REPORT] },
} as const satisfies Record<string, EventSelection>;

/** Makes the three logs. What a log that cannot be made would hold goes to the default log. */
export function logOpener(maxSize: number): Behaviour<void> {
  return genServer({
    async init(_: void, self: ServerSelf) {
      const { eva } = new Log(self);
      const opening = Object.entries(MESH_LOGS).map(([name, filter]) =>
        // Measurements come without end, so a log that wraps is no fault.
        eva.create(name, filter, { maxSize, wrapTime: 0 }).catch((error) => {
          self.node.logger.warn(`MESH has no log ${name}: ${messageOf(error)}`);
        }),
      );
      await Promise.all(opening);
    },
  });
}
