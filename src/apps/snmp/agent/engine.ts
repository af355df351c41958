import { describe, type Endpoint, type Node, type Store } from '../../../runtime/index.js';
import type { Notification } from '../codec/notification.js';
import type { Pdu, PlainPdu } from '../codec/pdu.js';
import type { SnmpSettings } from '../config.js';
import { Mibs } from '../mib/mibs.js';
import { AccessControl, type Principal } from './access.js';
import { NOTIFIER } from './notifier.js';
import { Responder } from './responder.js';
import { STANDARD_TRAP, selects, type Target, targetsOf } from './targets.js';
import { ObjectTree } from './tree.js';

/** A request that the agent answered, or a notification that it sent. It holds no community. */
export interface Exchange {
  readonly peer: Endpoint;
  readonly principal: Principal;
  readonly request: Pdu;
  readonly response: PlainPdu | undefined;
}

/**
 * Sees each notification with the targets that it is for, even if there are none, and gives the
 * targets that are to get it.
 */
export type NotificationGate = (
  notification: Notification,
  targets: readonly Target[],
) => readonly Target[];

/** What the agent's processes share, and what outlives their restarts. */
export class Engine {
  readonly node: Node;
  readonly store: Store;
  readonly settings: SnmpSettings;
  readonly mibs: Mibs;
  readonly tree: ObjectTree;
  readonly access: AccessControl;
  readonly responder: Responder;
  readonly targets: readonly Target[];
  readonly observers = new Set<(exchange: Exchange) => void>();
  readonly gates = new Set<NotificationGate>();
  readonly counters = {
    snmpInPkts: 0,
    snmpInBadVersions: 0,
    snmpInBadCommunityNames: 0,
    snmpInBadCommunityUses: 0,
    snmpInASNParseErrs: 0,
    snmpSilentDrops: 0,
    snmpProxyDrops: 0,
  };
  /** Where the agent listens, if it does. */
  endpoint: Endpoint | undefined;
  /** Called for each message that fails to prove who sent it. */
  authenticationFailed: () => void = () => {};
  readonly #startedAt: number;

  constructor(node: Node, store: Store, settings: SnmpSettings) {
    const { address, port } = settings;
    this.node = node;
    this.store = store;
    this.settings = settings;
    this.mibs = new Mibs({ path: settings.mibPath });
    this.tree = new ObjectTree(store);
    this.access = new AccessControl(settings);
    this.responder = new Responder(
      node,
      this.mibs,
      this.tree,
      this.access,
      settings.instrumentationTimeout,
    );
    this.targets = targetsOf(settings);
    this.endpoint = port === undefined ? undefined : { address, port };
    this.#startedAt = node.clock.monotonic();
  }

  /** sysUpTime, in hundredths of a second. */
  get upTime(): number {
    return Math.floor((this.node.clock.monotonic() - this.#startedAt) / 10) % 2 ** 32;
  }

  observe(exchange: Exchange): void {
    for (const observer of this.observers) {
      try {
        observer(exchange);
      } catch (error) {
        this.node.logger.error(`An SNMP observer failed: ${describe(error)}`);
      }
    }
  }

  /** Whether a principal may be told of a notification. */
  mayReceive(principal: Principal, { oid, varbinds }: Notification): boolean {
    const view = this.access.view(principal, 'notify');
    return view?.contains(oid) === true && varbinds.every((varbind) => view.contains(varbind.oid));
  }

  /** Sends a notification to the targets of a community, through the gates. Counts the targets. */
  dispatch(notification: Notification, community: string = STANDARD_TRAP): number {
    let targets: readonly Target[] = this.targets.filter(
      (target) => selects(community, target) && this.mayReceive(target.principal, notification),
    );
    for (const gate of this.gates) targets = gate(notification, targets);
    for (const target of targets) this.sendTo(target, notification);
    return targets.length;
  }

  /** Sends a notification to one target, past the gates. */
  sendTo(target: Target, notification: Notification): void {
    this.node.cast(NOTIFIER, { type: 'send', notification, target });
  }
}
