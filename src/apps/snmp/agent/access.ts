import { timingSafeEqual } from 'node:crypto';
import type { Oid } from '../codec/oid.js';
import type { SnmpSettings } from '../config.js';

/** Who a request comes from, or a notification goes to. It is data, and holds no secret. */
export interface Principal {
  readonly model: 'v1' | 'v2c' | 'usm';
  /** The security name: a user, or the name that a community stands for. */
  readonly name: string;
  readonly level: 'noAuthNoPriv' | 'authNoPriv' | 'authPriv';
  readonly context: string;
}

/** A set of object instances. */
export interface View {
  contains(oid: Oid): boolean;
  /** False only if nothing under `prefix` is in the view, which lets a walk skip it. */
  mayContain(prefix: Oid): boolean;
}

/** What a view is used for. */
export type Use = 'read' | 'write' | 'notify';

/** The view of the program itself. */
export const EVERYTHING: View = { contains: () => true, mayContain: () => true };
const NOTHING: View = { contains: () => false, mayContain: () => false };

/** Who is who, and what each may see. */
export class AccessControl {
  readonly #communities: { secret: Buffer; name: string; access: 'read' | 'write' }[];

  constructor({ communities }: SnmpSettings) {
    this.#communities = communities.map(({ name, access }, at) => ({
      secret: Buffer.from(name),
      name: `community${at + 1}`,
      access,
    }));
  }

  /** The principal that a community stands for. */
  identify(version: '1' | '2c', community: Buffer): Principal | undefined {
    const found = this.#communities.find(
      ({ secret }) => secret.length === community.length && timingSafeEqual(secret, community),
    );
    return found && { model: `v${version}`, name: found.name, level: 'noAuthNoPriv', context: '' };
  }

  /** What a principal may read, write or be told of. Undefined if it has no access at all. */
  view(principal: Principal, use: Use): View | undefined {
    if (use === 'notify') return EVERYTHING;
    const found = this.#communities.find(({ name }) => name === principal.name);
    return found && (use === 'read' || found.access === 'write' ? EVERYTHING : NOTHING);
  }
}
