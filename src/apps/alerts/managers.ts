import { VaktError } from '../../runtime/index.js';
import type { Agent, Oid, Principal, Target } from '../snmp/index.js';
import type { AlertsSettings } from './config.js';

/** The manager of the targets that cannot enable their own alerts. */
export const DEFAULT_MANAGER = 'default';

/** Says which manager a target or a request belongs to (RFC 1224, section 8). */
export class Managers {
  readonly #agent: Agent;
  readonly #listed: AlertsSettings['managers'];
  readonly #alertsEnabled: Oid;

  constructor(agent: Agent, listed: AlertsSettings['managers']) {
    this.#agent = agent;
    this.#listed = listed;
    this.#alertsEnabled = agent.mibs.oidOf('RFC1224-MIB::alertsEnabled.0');
    for (const { name, targets } of listed) {
      const unknown = targets.find((one) => !agent.targets.some((target) => target.name === one));
      if (unknown === undefined) continue;
      throw new VaktError('bad_config', `alerts.managers: ${name} has no such target: ${unknown}.`);
    }
  }

  /** Every manager that has a pin. */
  get names(): string[] {
    const listed = this.#listed.map(({ name }) => name);
    const others = this.#agent.targets.map((target) => this.ofTarget(target));
    return [...new Set([DEFAULT_MANAGER, ...listed, ...others])];
  }

  /** Whose pin a target is behind. */
  ofTarget({ name, principal }: Target): string {
    const listed = this.#listed.find(({ targets }) => targets.includes(name));
    const manager = listed?.name ?? this.#listing(principal);
    if (manager !== undefined) return manager;
    // Traps often go out under a community that only reads. Another must then enable them.
    return this.#agent.mayWrite(principal, this.#alertsEnabled) ? principal.name : DEFAULT_MANAGER;
  }

  /** Whose pin a request reads and writes. */
  ofRequest(principal: Principal | undefined): string {
    const reader = this.readerOf(principal);
    return this.names.includes(reader) ? reader : DEFAULT_MANAGER;
  }

  /** Whose view of the log a request has. A manager that only polls has one too. */
  readerOf(principal: Principal | undefined): string {
    return principal ? (this.#listing(principal) ?? principal.name) : DEFAULT_MANAGER;
  }

  #listing({ name }: Principal): string | undefined {
    return this.#listed.find(({ securityNames }) => securityNames.includes(name))?.name;
  }
}
