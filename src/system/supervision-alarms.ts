import { z } from 'zod';
import { supervisionAlarms, supervisionAlarmsSchema } from '../apps/eva/index.js';
import { supervisor, systemClock } from '../runtime/index.js';
import type { Core, Services, Settings } from './core.js';

/** The configuration keys of supervision alarms. */
export const supervisionAlarmsKeys = {
  /** The length past which a mailbox is high, unless its process has a mark of its own. */
  mailboxHighWater: z.int().positive().optional(),
  /** True or left out, they are on with their defaults. False turns them off. */
  supervisionAlarms: z
    .preprocess(
      (given: z.input<typeof supervisionAlarmsSchema> | boolean) =>
        typeof given === 'boolean' ? (given ? {} : undefined) : given,
      supervisionAlarmsSchema.optional(),
    )
    .prefault(true),
};

/** Starts supervision alarms on this node, whatever its role. */
export async function setUpSupervisionAlarms(
  { node, run, services }: Core & { services: Services },
  { supervisionAlarms: settings }: Settings<typeof supervisionAlarmsKeys>,
): Promise<object> {
  if (settings === undefined) return {};
  // A pause in real time is no fault of a system whose time is simulated.
  const blockedFor = node.clock === systemClock && settings.blockedFor;
  const start = supervisionAlarms({ ...settings, blockedFor }, services.via);
  const children = [{ id: 'supervision_alarms', name: 'supervision_alarms', start }];
  await run('supervision_alarms', supervisor({ intensity: 10, children }));
  return {};
}
