import { Alerts, alertsSchema } from '../apps/alerts/index.js';
import type { Agent } from '../apps/snmp/index.js';
import type { Core, Settings } from './core.js';
import type { snmpKeys } from './snmp.js';

/** The configuration keys of RFC 1224. */
export const alertsKeys = { alerts: alertsSchema.optional() };

/** Puts the pin and the alert log in the agent, if they are configured. */
export async function setUpAlerts(
  { node, store, snmp }: Core & { snmp: Agent },
  settings: Settings<typeof alertsKeys & typeof snmpKeys>,
): Promise<{ alerts: Alerts }> {
  const { maxMessageSize } = settings.snmp;
  const alerts = new Alerts({ node, store, agent: snmp, maxMessageSize });
  if (settings.alerts) await alerts.start(settings.alerts);
  return { alerts };
}
