import { type ChildSpec, genServer, type ServerSelf, type Store } from '../../../runtime/index.js';
import type { EvaSnmp } from '../../eva/index.js';
import { type Agent, STANDARD_TRAP } from '../../snmp/index.js';
import { Mesh } from '../client.js';
import type { InterfaceModules } from '../interfaces.js';
import { meshTables } from '../tables.js';
import type { Context } from './context.js';
import { serveMeasurementInfoTable, serveMeasurementTable } from './measurement-tables.js';
import { alarmMappings, eventMappings } from './notifications.js';
import { serveThresholdTable } from './threshold-table.js';
import { serveTypeInfoTable, serveTypeTable } from './type-tables.js';
import { serveVariables } from './variables.js';

/** mesh_snmp: OTP-MESH-MIB, with a notification for each of MESH's events and alarms. */
export class MeshSnmp {
  readonly #agent: Agent;
  readonly #eva: EvaSnmp;
  readonly #modules: InterfaceModules;

  /** A manager can register types whose interface modules are among `modules`. */
  constructor(agent: Agent, eva: EvaSnmp, modules: InterfaceModules) {
    this.#agent = agent;
    this.#eva = eva;
    this.#modules = modules;
    agent.loadMib('OTP-MESH-MIB');
    this.registerAlarms(STANDARD_TRAP);
    this.registerEvents(STANDARD_TRAP);
  }

  /** Sends MESH's alarms to the targets with this community or tag. */
  registerAlarms(community: string): void {
    this.#eva.registerAlarms(alarmMappings(this.#agent).map((each) => ({ ...each, community })));
  }

  /** Sends MESH's events to the targets with this community or tag. */
  registerEvents(community: string): void {
    this.#eva.registerEvents(eventMappings().map((each) => ({ ...each, community })));
  }

  /** The process that serves the tables and variables for as long as it lives. */
  child(store: Store): ChildSpec {
    const init = (_: void, self: ServerSelf): void => {
      const context: Context = {
        node: self.node,
        agent: this.#agent,
        mesh: new Mesh(self.node),
        modules: this.#modules,
        store,
        tables: meshTables(store),
        own: (undo) => void self.own(undo),
        warn: (text) => self.node.logger.warn(text),
      };
      serveTypeTable(context);
      serveTypeInfoTable(context);
      serveMeasurementTable(context);
      serveMeasurementInfoTable(context);
      serveThresholdTable(context);
      serveVariables(context);
    };
    return { id: 'mesh_snmp', start: genServer({ init }) };
  }
}
