import type { Store, Table } from '../../../runtime/index.js';
import { MAX_INT32 } from '../codec/message-v3.js';
import { engineIdOf } from '../peer-config.js';
import { randomEngineId } from '../security/engine-time.js';
import type { CommunityNames } from './community-names.js';

interface StoredIdentity {
  readonly engineId: string;
  readonly boots: number;
}

const KEY = 'identity';

/** The agent's engine id, the number of this start, and the names of its communities. */
export class EngineIdentity {
  readonly id: Buffer;
  readonly boots: number;
  readonly names: CommunityNames;
  readonly #store: Store;
  readonly #table: Table<string, StoredIdentity>;
  #saved = false;

  constructor(store: Store, configuredId: string | undefined, names: CommunityNames) {
    this.names = names;
    this.#store = store;
    this.#table = store.table('snmp.engine');
    const stored = this.#table.get(KEY);
    const hex = configuredId ?? stored?.engineId;
    this.id = hex === undefined ? randomEngineId() : engineIdOf(hex);
    // The count goes on under a new id, so that a return to the old one repeats no number.
    this.boots = Math.min((stored?.boots ?? 0) + 1, MAX_INT32);
  }

  /** Makes this start durable. A message sent before that could be replayed after a crash. */
  async save(): Promise<void> {
    if (this.#saved) return;
    const identity = { engineId: this.id.toString('hex'), boots: this.boots };
    await this.#store.transaction((writes) => {
      writes.put(this.#table, KEY, identity);
      this.names.write(writes);
    });
    this.#saved = true;
  }
}
