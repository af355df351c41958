import { createHmac, randomBytes } from 'node:crypto';
import { type Store, type Table, type Transaction, VaktError } from '../../../runtime/index.js';
import type { SnmpSettings } from '../config.js';

type Community = SnmpSettings['communities'][number];

/** The settings of an agent, in which every community has its security name. */
export interface AgentSettings extends SnmpSettings {
  communities: (Community & { securityName: string })[];
}

/** What a community is known again by, without being stored itself. */
interface Fingerprint {
  readonly salt: string;
  readonly digest: string;
}

function fingerprintOf(community: string, salt = randomBytes(16).toString('hex')): Fingerprint {
  return { salt, digest: createHmac('sha256', salt).update(community).digest('hex') };
}

/**
 * Names the communities that have no `securityName`. Rights are stored under these names, so each
 * stays with its community, and is never given to another. A name is a number, and tells no secret.
 */
export class CommunityNames {
  readonly settings: AgentSettings;
  readonly #table: Table<string, Fingerprint>;
  readonly #added = new Map<string, Fingerprint>();
  /** The names that the configuration itself gives. */
  readonly #chosen: ReadonlySet<string | undefined>;

  constructor(store: Store, settings: SnmpSettings) {
    this.#table = store.table('snmp.communities');
    this.#chosen = new Set([
      ...settings.users.map(({ name }) => name),
      ...settings.communities.map(({ securityName }) => securityName),
    ]);
    const communities = settings.communities.map((community, at) => ({
      ...community,
      securityName:
        community.securityName ?? this.#storedName(community, at) ?? this.#newName(community, at),
    }));
    this.settings = { ...settings, communities };
  }

  /** Whether a name was given out at this start. */
  get hasNew(): boolean {
    return this.#added.size > 0;
  }

  /** Stores the names that were given out at this start. */
  write(writes: Transaction): void {
    for (const [name, fingerprint] of this.#added) writes.put(this.#table, name, fingerprint);
  }

  #storedName(community: Community, at: number): string | undefined {
    for (const [name, { salt, digest }] of this.#table.entries()) {
      if (fingerprintOf(community.name, salt).digest !== digest) continue;
      if (!this.#chosen.has(name)) return name;
      const clash = `snmp.communities.${at} is known as ${name}, which is already in use`;
      throw new VaktError('bad_config', `${clash}. Give it a securityName.`);
    }
    return undefined;
  }

  #newName(community: Community, at: number): string {
    for (let number = at + 1; ; number++) {
      const name = `community${number}`;
      if (this.#table.has(name) || this.#added.has(name) || this.#chosen.has(name)) continue;
      this.#added.set(name, fingerprintOf(community.name));
      return name;
    }
  }
}
