import { z } from 'zod';
import { alertsKeys } from './alerts.js';
import { consoleKeys } from './console.js';
import { coreKeys } from './core.js';
import { deltaqKeys } from './deltaq.js';
import { dismanKeys } from './disman.js';
import { distKeys } from './dist.js';
import { evaKeys } from './eva.js';
import { hierarchyKeys } from './hierarchy.js';
import { logKeys } from './log.js';
import { meshKeys } from './mesh.js';
import { serviceKeys } from './services.js';
import { shellKeys } from './shell.js';
import { snmpKeys } from './snmp.js';
import { statusKeys } from './status.js';
import { supervisionAlarmsKeys } from './supervision-alarms.js';
import { tracesKeys } from './traces.js';

/** A whole configuration. */
export const configSchema = z.strictObject({
  ...coreKeys,
  ...distKeys,
  ...serviceKeys,
  ...snmpKeys,
  ...evaKeys,
  ...supervisionAlarmsKeys,
  ...logKeys,
  ...meshKeys,
  ...hierarchyKeys,
  ...consoleKeys,
  ...alertsKeys,
  ...dismanKeys,
  ...statusKeys,
  ...tracesKeys,
  ...deltaqKeys,
  ...shellKeys,
});

/** What `start` takes, and what a configuration file holds. */
export type Config = z.input<typeof configSchema>;
