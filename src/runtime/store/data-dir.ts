import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { hasCode, messageOf, VaktError } from '../errors.js';

/** The layout of a data directory, and of the rows in it, that this version writes. */
export const DATA_FORMAT = 1;

async function writeDurably(dir: string, name: string, text: string): Promise<void> {
  const draft = join(dir, `${name}.${process.pid}`);
  const file = await open(draft, 'w');
  try {
    await file.writeFile(text);
    await file.sync();
  } finally {
    await file.close();
  }
  await rename(draft, join(dir, name));
}

async function readFormat(dir: string): Promise<string | undefined> {
  try {
    return (await readFile(join(dir, 'FORMAT'), 'utf8')).trim();
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return undefined;
    throw error;
  }
}

/** Makes a data directory, for its owner alone, or checks the format of one that exists. */
export async function prepareDataDir(dir: string): Promise<void> {
  let format: string | undefined;
  try {
    await mkdir(dir, { recursive: true, mode: 0o700 });
    format = await readFormat(dir);
    if (format === undefined) return await writeDurably(dir, 'FORMAT', `vakt ${DATA_FORMAT}\n`);
  } catch (cause) {
    const text = `The data directory ${dir} cannot be written: ${messageOf(cause)}`;
    throw new VaktError('data_dir_unwritable', text, { cause });
  }
  const version = Number(/^vakt (\d+)$/.exec(format)?.[1]);
  if (version > DATA_FORMAT) {
    const text = `The data directory ${dir} has format ${version}; this Vakt reads ${DATA_FORMAT}.`;
    throw new VaktError('newer_format', `${text} Upgrade Vakt.`);
  }
  if (version !== DATA_FORMAT) {
    throw new VaktError('bad_format', `${join(dir, 'FORMAT')} is not a Vakt format marker.`);
  }
}
