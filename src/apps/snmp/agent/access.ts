import { SECURITY_LEVELS, type SecurityLevel } from '../codec/message-v3.js';
import type { RequestPdu } from '../codec/pdu.js';
import { VIEW_ALL } from '../config-references.js';
import { isSameCommunity } from '../security/inbound.js';
import type { AgentSettings } from './community-names.js';
import { type Policy, type Principal, policyOf, type Rule } from './policy.js';
import { EVERYTHING, type Family, NOTHING, type View, viewOf } from './view.js';
import { familiesOf } from './view-config.js';

export type { Principal } from './policy.js';
export { EVERYTHING, type View } from './view.js';

/** What a view is used for. */
export type Use = 'read' | 'write' | 'notify';

function rank(level: SecurityLevel): number {
  return SECURITY_LEVELS.indexOf(level);
}

/** Puts the more specific rule first: by model, then context, then level (RFC 3415, 4). */
function byPreference(a: Rule, b: Rule): number {
  return (
    Number(a.model === 'any') - Number(b.model === 'any') ||
    b.context.length - a.context.length ||
    rank(b.level) - rank(a.level)
  );
}

function applies(rule: Rule, { model, level, context }: Principal): boolean {
  if (rule.model !== 'any' && rule.model !== model) return false;
  if (rule.level !== level && rank(rule.level) > rank(level)) return false;
  return rule.contextMatch === 'prefix'
    ? context.startsWith(rule.context)
    : context === rule.context;
}

/** Who is who, and what each may see: the view-based access control of RFC 3415. */
export class AccessControl {
  readonly policy: Policy;
  readonly families: ReadonlyMap<string, readonly Family[]>;
  /** The default context, which is empty, and those that are configured. */
  readonly contexts: readonly string[];
  readonly #communities: { secret: Buffer; v1: Principal; v2c: Principal }[];
  readonly #views = new Map<string, View>();
  /** The rules of each member's group, in order of preference. */
  readonly #rules = {
    v1: new Map<string, Rule[]>(),
    v2c: new Map<string, Rule[]>(),
    usm: new Map<string, Rule[]>(),
  };

  constructor(settings: AgentSettings) {
    this.policy = policyOf(settings);
    this.families = familiesOf(settings);
    this.contexts = ['', ...settings.contexts.map(({ name }) => name)];
    this.#communities = settings.communities.map((community) => {
      const { context, securityName: name } = community;
      const who = { name, level: 'noAuthNoPriv', context } as const;
      const secret = Buffer.from(community.name);
      return { secret, v1: { model: 'v1', ...who }, v2c: { model: 'v2c', ...who } };
    });
    for (const [name, families] of this.families) {
      this.#views.set(name, name === VIEW_ALL ? EVERYTHING : viewOf(families));
    }
    const ranked = this.policy.rules.toSorted(byPreference);
    for (const { model, name, group } of this.policy.members) {
      const own = ranked.filter((rule) => rule.name === group);
      this.#rules[model].set(name, own);
    }
  }

  /** The principal that a community stands for. */
  identify(version: '1' | '2c', community: Buffer): Principal | undefined {
    const found = this.#communities.find(({ secret }) => isSameCommunity(secret, community));
    return version === '1' ? found?.v1 : found?.v2c;
  }

  /** The view of this name. */
  named(name: string): View {
    return this.#views.get(name) ?? NOTHING;
  }

  /** The view that a request is served in. Without a principal it comes from the program. */
  viewFor(principal: Principal | undefined, { type }: RequestPdu): View | undefined {
    return principal ? this.view(principal, type === 'set' ? 'write' : 'read') : EVERYTHING;
  }

  /** What a principal may read, write or be told of. Undefined if it has no access at all. */
  view(principal: Principal, use: Use): View | undefined {
    const rules = this.#rules[principal.model].get(principal.name);
    const rule = rules?.find((candidate) => applies(candidate, principal));
    const name = rule?.[use];
    if (name !== undefined) return this.named(name);
    // One who may only read is told noAccess, which names the varbind, as other agents do.
    return use === 'write' && rule?.read !== undefined ? NOTHING : undefined;
  }
}
