import {
  type ChildSpec,
  handlerGuard,
  type Node,
  type Store,
  VaktError,
} from '../../../runtime/index.js';
import { ALARM_HANDLER } from '../../sasl/index.js';
import type { Agent } from '../../snmp/index.js';
import { type Adaptation, Eva } from '../client.js';
import { type ActiveAlarms, evaTables } from '../tables.js';
import { serveAlarmHandling, serveCurrentAlarms } from './alarm-tables.js';
import type { Context } from './context.js';
import { serveAlarmTable, serveEventTable } from './event-tables.js';
import { type AlarmMapping, type EventMapping, overridesTable } from './mappings.js';
import { Translator } from './translator.js';
import { trapHandler } from './traps.js';

const ALARM_OBJECTS = 'currentAlarmTime, currentAlarmSeverity, currentAlarmObject';

/** Where EVA does not run its tables are empty, and a Set cannot make rows in them. */
function serveNothing(agent: Agent): void {
  const tables = ['eventTable', 'alarmTable', 'currentAlarmTable'].map(
    (name) => `OTP-EVA-MIB::${name}`,
  );
  for (const table of [...tables, 'vaktAlarmTable'])
    agent.instrumentTable(table, { rows: () => [] });
}

/** The trap handler, which serves the tables for as long as it is installed. */
const handler: Adaptation<Context & { undo: (() => void)[] }, Context> = {
  ...trapHandler,
  init: (context) => ({
    ...context,
    undo: [
      serveEventTable(context),
      serveAlarmTable(context),
      serveAlarmHandling(context),
      ...serveCurrentAlarms(context),
    ],
  }),
  terminate({ undo, agent }) {
    for (const unserve of undo) unserve();
    serveNothing(agent);
  },
};

/** eva_snmp_adaptation: OTP-EVA-MIB, and a notification for each event and alarm. */
export class EvaSnmp {
  readonly #node: Node;
  readonly #agent: Agent;
  readonly #translator: Translator;

  constructor(node: Node, agent: Agent) {
    this.#node = node;
    this.#agent = agent;
    this.#translator = new Translator(agent, node.logger);
    agent.loadMib('OTP-EVA-MIB');
    agent.loadMib('VAKT-MIB');
    serveNothing(agent);
  }

  /** Gives events notifications of their own. Their MIB must be loaded. */
  registerEvents(mappings: readonly EventMapping[]): void {
    for (const mapping of mappings) this.#objectsOf(mapping);
    for (const mapping of mappings) this.#translator.events.set(mapping.name, mapping);
  }

  /** Gives alarms notifications of their own. Each starts with the three objects of an alarm. */
  registerAlarms(mappings: readonly AlarmMapping[]): void {
    for (const mapping of mappings) {
      if (this.#objectsOf(mapping).slice(0, 3).join(', ') === ALARM_OBJECTS) continue;
      throw new VaktError(
        'badarg',
        `The objects of ${mapping.trap ?? mapping.name} must start with ${ALARM_OBJECTS}.`,
      );
    }
    for (const mapping of mappings) this.#translator.alarms.set(mapping.name, mapping);
    this.#translator.forget();
  }

  /** The eventIndex of a registered event or alarm. */
  async nameToIndex(name: string): Promise<number | undefined> {
    const events = await new Eva(this.#node).getEvents();
    return events.find((event) => event.name === name)?.index;
  }

  /** The adaptation's process, for `evaSupervisor`. */
  child(store: Store, active: ActiveAlarms): ChildSpec {
    const context: Context = {
      node: this.#node,
      agent: this.#agent,
      eva: new Eva(this.#node),
      store,
      tables: evaTables(store),
      active,
      overrides: overridesTable(store),
      translator: this.#translator,
      sent: new Map(),
    };
    return { id: 'eva_snmp_adaptation', start: handlerGuard(ALARM_HANDLER.name, handler, context) };
  }

  #objectsOf({ name, trap = name }: EventMapping | AlarmMapping): string[] {
    const { objects } = this.#agent.mibs.get(trap);
    if (objects) return objects.map((object) => object.name);
    throw new VaktError('badarg', `${trap} is not a notification.`);
  }
}
