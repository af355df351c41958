import { Eva, EvaSnmp, evaSchema, evaSupervisor } from '../apps/eva/index.js';
import { AlarmHandler, saslSupervisor } from '../apps/sasl/index.js';
import type { Agent } from '../apps/snmp/index.js';
import type { Core, Services, Settings } from './core.js';

/** The configuration keys of EVA. */
export const evaKeys = { eva: evaSchema.prefault({}) };

/** The clients of SASL and EVA. */
export interface EvaClients {
  readonly alarmHandler: AlarmHandler;
  readonly eva: Eva & { readonly snmp: EvaSnmp };
}

/** Starts SASL, and makes EVA's clients. */
export async function setUpEva({
  node,
  run,
  services,
  snmp,
}: Core & { services: Services; snmp: Agent }): Promise<EvaClients> {
  await run('sasl', saslSupervisor());
  return {
    alarmHandler: new AlarmHandler(node),
    eva: Object.assign(new Eva(services.via), { snmp: new EvaSnmp(node, snmp) }),
  };
}

/** Adds EVA as a service. Log control comes before it, so that every event finds its log. */
export async function setUpEvaServer(
  { services, eva, store: ownStore }: Core & EvaClients & { services: Services },
  settings: Settings<typeof evaKeys>,
): Promise<object> {
  await services.add({
    id: 'eva',
    start(store) {
      // A takeover in a cluster restarts none of the programs that raised the alarms.
      const storedAlarms = store === ownStore ? settings.eva.storedAlarms : 'keep';
      return evaSupervisor({ ...settings.eva, storedAlarms, store, adaptations: [eva.snmp] });
    },
  });
  return {};
}
