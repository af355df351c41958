import {
  closeSync,
  mkdirSync,
  openSync,
  readdirSync,
  readSync,
  rmSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { hasCode } from '../../runtime/index.js';

const DIGITS = 12;
const NUMBERED = /^\d{12,16}\.traces$/;

/** One of the aggregator's files, on a disk or in memory. */
export interface Segment {
  /** The number of traces before it. */
  readonly first: number;
  readonly size: number;
  /** Adds all of `bytes`, or throws and adds none. */
  append(bytes: Uint8Array): void;
  read(start: number, end: number): Buffer;
  close(): void;
  remove(): void;
}

/** Whether the aggregator would give a file this name. Such names sort from oldest to newest. */
export function isNumbered(path: string): boolean {
  return NUMBERED.test(basename(path));
}

/** The aggregator's files in a folder, oldest first. */
export function numberedFiles(dir: string): string[] {
  try {
    const names = readdirSync(dir).filter(isNumbered).sort();
    return names.map((name) => join(dir, name));
  } catch (error) {
    if (hasCode(error, 'ENOENT')) return [];
    throw error;
  }
}

/** A file. It and its folder are made by the first write, for their owner alone. */
export class FileSegment implements Segment {
  readonly path: string;
  readonly first: number;
  size: number;
  #descriptor: number | undefined;

  constructor(path: string) {
    this.path = path;
    this.first = Number.parseInt(basename(path), 10);
    this.size = statSync(path, { throwIfNoEntry: false })?.size ?? 0;
  }

  static after(count: number, dir: string): FileSegment {
    return new FileSegment(join(dir, `${String(count).padStart(DIGITS, '0')}.traces`));
  }

  append(bytes: Uint8Array): void {
    if (this.#descriptor === undefined) {
      mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
      this.#descriptor = openSync(this.path, 'a', 0o600);
    }
    try {
      writeFileSync(this.#descriptor, bytes);
    } catch (error) {
      // Half a line would swallow the next trace.
      this.truncate(this.size);
      throw error;
    }
    this.size += bytes.length;
  }

  /** A file that someone has deleted reads as empty. */
  read(start: number, end: number): Buffer {
    const bytes = Buffer.allocUnsafe(Math.max(end - start, 0));
    let descriptor: number | undefined;
    try {
      descriptor = openSync(this.path, 'r');
      return bytes.subarray(0, readSync(descriptor, bytes, { position: start }));
    } catch (error) {
      if (hasCode(error, 'ENOENT')) return Buffer.alloc(0);
      throw error;
    } finally {
      if (descriptor !== undefined) closeSync(descriptor);
    }
  }

  truncate(size: number): void {
    truncateSync(this.path, size);
    this.size = size;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
    this.#descriptor = undefined;
  }

  remove(): void {
    this.close();
    rmSync(this.path, { force: true });
  }
}

/** What stands for a file on a node that has no directory. */
export class MemorySegment implements Segment {
  readonly first: number;
  size = 0;
  #bytes = Buffer.alloc(0);

  constructor(first: number) {
    this.first = first;
  }

  append(bytes: Uint8Array): void {
    const size = this.size + bytes.length;
    if (size > this.#bytes.length) this.#bytes = Buffer.concat([this.#bytes], size + (size >> 2));
    this.#bytes.set(bytes, this.size);
    this.size = size;
  }

  read(start: number, end: number): Buffer {
    return this.#bytes.subarray(start, Math.min(end, this.size));
  }

  close(): void {}

  remove(): void {}
}
