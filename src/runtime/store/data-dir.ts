import { mkdir, open, readFile, rename } from 'node:fs/promises';
import { join } from 'node:path';
import { hasCode, messageOf, VaktError } from '../errors.js';
import { checkFormat, FORMAT_MARKER } from './format.js';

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
    return await readFile(join(dir, 'FORMAT'), 'utf8');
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
    if (format === undefined) return await writeDurably(dir, 'FORMAT', FORMAT_MARKER);
  } catch (cause) {
    const text = `The data directory ${dir} cannot be written: ${messageOf(cause)}`;
    throw new VaktError('data_dir_unwritable', text, { cause });
  }
  checkFormat(`The data directory ${dir}`, format);
}
