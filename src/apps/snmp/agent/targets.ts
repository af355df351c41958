import type { Endpoint } from '../../../runtime/index.js';
import type { SnmpSettings } from '../config.js';
import type { Principal } from './access.js';

/** The community of a notification that is for every target without a tag. */
export const STANDARD_TRAP = 'standard trap';

/** A manager that notifications go to. */
export interface Target extends Endpoint {
  readonly name: string;
  readonly version: '1' | '2c';
  readonly community: string;
  readonly tags: readonly string[];
  /** Whose notify view decides what it may be told. */
  readonly principal: Principal;
}

/** The targets of a configuration. */
export function targetsOf(settings: SnmpSettings): Target[] {
  return settings.targets.map((target, at) => {
    const name = target.name ?? `target${at + 1}`;
    const principal: Principal = {
      model: `v${target.version}`,
      name,
      level: 'noAuthNoPriv',
      context: '',
    };
    return { ...target, name, principal };
  });
}

/** Whether a notification for `community` goes to a target. */
export function selects(community: string, target: Target): boolean {
  if (community === STANDARD_TRAP && target.tags.length === 0) return true;
  return target.community === community || target.tags.includes(community);
}
