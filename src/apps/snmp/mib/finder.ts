import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { hasCode, readTextFile, VaktError } from '../../../runtime/index.js';

/** The folder of the MIB modules that come with Vakt. */
export const SHIPPED_MIBS: string = fileURLToPath(new URL('../../../../mibs', import.meta.url));

const MAX_FILE_SIZE = 32 * 2 ** 20;
const USUAL_ENDINGS = ['', '.mib', '.txt', '.my'];
/** Files that may quote a module, or be an old copy of one, but are not one. */
const NOT_A_MIB =
  /^\.|~$|\.([cm]?[jt]s|map|json|ya?ml|md|html?|py|log|bak|orig|zip|t?gz|tar|pdf|png|jpe?g)$/i;
/** How far before DEFINITIONS a module's name may stand. */
const HEADER_REACH = 4000;
const MAX_HEADERS = 2000;

/** The size of a regular file; undefined for anything else. */
function sizeOf(path: string): number | undefined {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats?.isFile() ? stats.size : undefined;
  } catch {
    return undefined;
  }
}

/** Whether a path names a regular file. */
export function isFile(path: string): boolean {
  return sizeOf(path) !== undefined;
}

/** Reads a MIB file, in any of the usual encodings. */
export function readMibFile(path: string): string {
  if ((sizeOf(path) ?? 0) <= MAX_FILE_SIZE) return readTextFile(path);
  throw new VaktError('too_large', `${path} is over ${MAX_FILE_SIZE >> 20} MiB, which no MIB is.`);
}

/** The names of the modules in a text, found without parsing it. */
function moduleNames(text: string): string[] {
  const names: string[] = [];
  let at = text.indexOf('DEFINITIONS');
  for (let seen = 0; at >= 0 && seen < MAX_HEADERS; seen++) {
    const before = text.slice(Math.max(0, at - HEADER_REACH), at);
    const words = `${before}DEFINITIONS`
      .replace(/--.*|\{[^{}]*\}/g, ' ')
      .split(/\s+/)
      .slice(-2);
    if (words.length === 2 && words[1]?.endsWith('DEFINITIONS')) names.push(words[0] as string);
    at = text.indexOf('DEFINITIONS', at + 1);
  }
  return names;
}

function modulesIn(file: string): string[] {
  try {
    return isFile(file) ? moduleNames(readMibFile(file)) : [];
  } catch (error) {
    if (hasCode(error, 'too_large', 'unreadable', 'enoent')) return [];
    throw error;
  }
}

/** The files in a folder that may be MIBs, to go by their names, in order. */
export function mibFilesIn(folder: string): string[] {
  try {
    const names = readdirSync(folder).filter((name) => !NOT_A_MIB.test(name));
    return names
      .sort()
      .map((name) => join(folder, name))
      .filter(isFile);
  } catch {
    return [];
  }
}

/** Finds the file of a module, whatever the file is called. */
export class ModuleFinder {
  readonly #folders: Set<string>;
  /** The file of each module, for the folders that have had to be read through. */
  readonly #contents = new Map<string, Map<string, string>>();

  constructor(folders: readonly string[]) {
    this.#folders = new Set(folders);
  }

  add(folder: string): void {
    if (folder !== SHIPPED_MIBS) this.#folders.add(folder);
  }

  /** Forgets what the folders held, since files may have changed. */
  refresh(): void {
    this.#contents.clear();
  }

  /** The user's file for a module. In a folder, one that is named after the module comes first. */
  find(module: string): string | undefined {
    for (const folder of this.#folders) {
      const named = USUAL_ENDINGS.map((ending) => join(folder, module + ending));
      const file =
        named.find((path) => modulesIn(path).includes(module)) ?? this.#read(folder).get(module);
      if (file) return file;
    }
    return undefined;
  }

  /** Vakt's own file for a module. */
  findShipped(module: string): string | undefined {
    const file = join(SHIPPED_MIBS, `${module}.mib`);
    return isFile(file) ? file : undefined;
  }

  #read(folder: string): Map<string, string> {
    const known = this.#contents.get(folder);
    if (known) return known;
    const contents = new Map<string, string>();
    for (const file of mibFilesIn(folder).reverse()) {
      for (const module of modulesIn(file)) contents.set(module, file);
    }
    this.#contents.set(folder, contents);
    return contents;
  }
}
