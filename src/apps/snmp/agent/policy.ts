import type { SecurityLevel } from '../codec/message-v3.js';
import { VIEW_ALL } from '../config-references.js';
import { levelOf } from '../security/user.js';
import type { AgentSettings } from './community-names.js';

/** How a sender proves who it is. */
export type SecurityModel = 'v1' | 'v2c' | 'usm';

/** Who a request comes from, or a notification goes to. It is data, and holds no secret. */
export interface Principal {
  readonly model: SecurityModel;
  /** The security name: a user, or the name that a community stands for. */
  readonly name: string;
  readonly level: SecurityLevel;
  readonly context: string;
}

/** A row of vacmAccessTable. `name` is its group's. */
export type Rule = AgentSettings['groups'][number] & { readonly level: SecurityLevel };

/** A row of vacmSecurityToGroupTable. */
export interface Member {
  readonly model: SecurityModel;
  readonly name: string;
  readonly group: string;
}

/** The groups of a configuration, with one made up for each community or user that has `access`. */
export interface Policy {
  readonly members: readonly Member[];
  readonly rules: readonly Rule[];
}

type Rights = Pick<AgentSettings['users'][number], 'access' | 'view' | 'group'>;
type Scope = Pick<Rule, 'context' | 'contextMatch' | 'level'>;

const COMMUNITY_MODELS = ['v1', 'v2c'] as const;

function unusedName(wanted: string, isTaken: (name: string) => boolean): string {
  let name = wanted;
  for (let number = 2; isTaken(name); number++)
    name = `${[...wanted].slice(0, 6).join('')}-${number}`;
  return name;
}

/** The security name of each community that is only sent with, and that gives no right to ask. */
export function outgoingCommunities(settings: AgentSettings): Map<string, string> {
  const taken = [
    ...settings.communities.map(({ securityName }) => securityName),
    ...settings.users.map(({ name }) => name),
  ];
  const names = new Map<string, string>();
  for (const { community } of settings.targets) {
    if (community === undefined || names.has(community)) continue;
    if (settings.communities.some(({ name }) => name === community)) continue;
    const wanted = `notify${names.size + 1}`;
    const name = unusedName(wanted, (other) => taken.includes(other));
    names.set(community, name);
    taken.push(name);
  }
  return names;
}

/** Turns a configuration into the members and rules of RFC 3415. */
export function policyOf(settings: AgentSettings): Policy {
  const members: Member[] = [];
  const rules = settings.groups.map(
    (rule): Rule => ({
      ...rule,
      level: rule.level ?? 'noAuthNoPriv',
      notify: rule.notify ?? rule.read,
    }),
  );

  function ownGroup(member: string, { access, view = VIEW_ALL }: Rights, scope: Scope): string {
    const name = unusedName(member, (other) => rules.some((rule) => rule.name === other));
    const read = access === 'notify' ? undefined : view;
    const write = access === 'write' ? view : undefined;
    rules.push({ name, ...scope, model: 'any', read, write, notify: view });
    return name;
  }

  function add(models: readonly SecurityModel[], name: string, rights: Rights, scope: Scope): void {
    const group = rights.group ?? ownGroup(name, rights, scope);
    members.push(...models.map((model) => ({ model, name, group })));
  }

  const within = (context: string): Scope => ({
    context,
    contextMatch: 'exact',
    level: 'noAuthNoPriv',
  });
  for (const community of settings.communities) {
    add(COMMUNITY_MODELS, community.securityName, community, within(community.context));
  }
  for (const name of outgoingCommunities(settings).values()) {
    add(COMMUNITY_MODELS, name, { access: 'notify' }, within(''));
  }
  for (const user of settings.users) {
    add(['usm'], user.name, user, { context: '', contextMatch: 'prefix', level: levelOf(user) });
  }
  return { members, rules };
}
