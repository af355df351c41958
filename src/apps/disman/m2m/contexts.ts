import { VaktError } from '../../../runtime/index.js';
import type { Agent, Oid, Target } from '../../snmp/index.js';
import { LOCAL_CONTEXT, type M2mSettings } from './config.js';

/** What a contextIdentity stands for. Without a target it is a context of this agent. */
export interface PartyContext {
  readonly target: Target | undefined;
  readonly context: string;
}

/** Finds what a contextIdentity stands for. It takes the place of the withdrawn party MIB. */
export type Contexts = (identity: Oid) => PartyContext | undefined;

/** The contexts of a configuration. Fails if one names a target that there is not. */
export function contextsOf(agent: Agent, configured: M2mSettings['contexts']): Contexts {
  const known = new Map<string, PartyContext>([
    [LOCAL_CONTEXT, { target: undefined, context: '' }],
  ]);
  for (const { identity, target: name, context } of configured) {
    const target = agent.targets.find((one) => one.name === name);
    if (name !== undefined && !target) {
      throw new VaktError('bad_config', `disman.m2m.contexts: snmp.targets has no ${name}.`);
    }
    known.set(agent.mibs.oidOf(identity).join('.'), { target, context });
  }
  return (identity) => known.get(identity.join('.'));
}
