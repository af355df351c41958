import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { hasCode } from '../errors.js';
import { Folder, folderName } from './folder.js';
import type { LogChunk, LogChunkRequest, LogStatus } from './messages.js';
import { readChunk, survey } from './reader.js';
import { fileError } from './server.js';

function nameOf(folder: string): string | undefined {
  try {
    const name = decodeURIComponent(folder);
    return folderName(name) === folder ? name : undefined;
  } catch {
    return undefined;
  }
}

/** A log's files, with no process. Reading is safe while another program writes them. */
export class DiskLogFiles {
  readonly name: string;
  readonly #folder: Folder;

  /** Fails with `badarg` if no log can have this name. */
  constructor(dir: string, name: string) {
    this.name = name;
    this.#folder = new Folder(join(dir, folderName(name)));
  }

  /** The logs that are in a directory, by name. */
  static list(dir: string): DiskLogFiles[] {
    try {
      return readdirSync(dir, { withFileTypes: true })
        .flatMap((entry) => (entry.isDirectory() ? (nameOf(entry.name) ?? []) : []))
        .sort()
        .map((name) => new DiskLogFiles(dir, name))
        .filter((log) => log.exists);
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return [];
      throw fileError(`directory ${dir}`, error);
    }
  }

  /** Whether the log has been opened in this directory, and not removed. */
  get exists(): boolean {
    return this.#reading(() => this.#folder.isLog());
  }

  async info(): Promise<Pick<LogStatus, 'records' | 'size' | 'end'>> {
    const { files, next, end } = this.#reading(() => survey(this.#folder));
    const size = files.reduce((sum, file) => sum + file.size, 0);
    return { records: next - (files[0]?.number ?? next), size, end };
  }

  async chunk(request: LogChunkRequest = {}): Promise<LogChunk> {
    return this.#reading(() => readChunk(this.#folder, request));
  }

  /** Deletes the log, which must not be running. */
  remove(): void {
    rmSync(this.#folder.place, { recursive: true, force: true });
  }

  #reading<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      throw fileError(this.#folder.place, error);
    }
  }
}
