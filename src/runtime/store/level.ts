import { join } from 'node:path';
import { hasCode, messageOf, VaktError } from '../errors.js';
import type { Backend } from './backend.js';
import { prepareDataDir } from './data-dir.js';
import { Store } from './store.js';

/** The options of `openStore`. */
export interface StoreOptions {
  /** The data directory. Without one, nothing outlives the program. */
  readonly dataDir?: string;
  /** Whether a write waits for the disk, so that it survives a power cut. True by default. */
  readonly fsync?: boolean;
}

function openError(dir: string, error: unknown): VaktError {
  const cause = (error as Error).cause ?? error;
  if (hasCode(cause, 'LEVEL_LOCKED')) {
    const text = `The data directory ${dir} is locked by a running node. Stop that node first.`;
    return new VaktError('data_dir_locked', text, { cause });
  }
  const code = hasCode(cause, 'LEVEL_CORRUPTION') ? 'data_dir_corrupt' : 'data_dir_unwritable';
  return new VaktError(code, `Cannot open the data directory ${dir}: ${messageOf(cause)}`, {
    cause,
  });
}

/** Opens the Level database of a data directory. */
export async function levelBackend(dataDir: string, sync: boolean): Promise<Backend> {
  await prepareDataDir(dataDir);
  // Level is native code, which a program that keeps nothing on disk should not have to load.
  const { Level } = await import('level');
  const db = new Level<string, Uint8Array>(join(dataDir, 'store'), { valueEncoding: 'view' });
  const open = (): Promise<void> =>
    db.open().catch((error) => Promise.reject(openError(dataDir, error)));
  await open();
  let broken = false;
  return {
    load: () => db.iterator(),
    async write(changes) {
      // After a failed write LevelDB's log has a torn record, which could hide those after it.
      if (broken) await db.close().then(open);
      broken = true;
      const batch = db.batch();
      for (const [key, bytes] of changes) {
        if (bytes === undefined) batch.del(key);
        else batch.put(key, bytes);
      }
      await batch.write({ sync });
      broken = false;
    },
    close: () => db.close(),
  };
}

/** Opens a store on Level, or in memory if no directory is given. */
export async function openStore({ dataDir, fsync = true }: StoreOptions = {}): Promise<Store> {
  return dataDir === undefined ? new Store() : Store.open(await levelBackend(dataDir, fsync));
}
