/** Where a log's files are. A file goes by the number of records that were logged before it. */
export interface Medium {
  /** What errors call it. */
  readonly place: string;
  /** The files, oldest first. */
  list(): number[];
  /** A file that is gone has the size 0, and reads as empty. */
  size(file: number): number;
  read(file: number, start: number, end: number): Buffer;
  /** Writes all of `bytes` or throws. Makes the file if there is none. */
  write(file: number, start: number, bytes: Buffer): void;
  truncate(file: number, size: number): void;
  remove(file: number): void;
  /** Resolves when all that has been written would outlast a power cut. */
  sync(): Promise<void>;
  close(): void;
}

interface MemoryFile {
  bytes: Buffer;
  size: number;
}

/** The files of a log that has no folder. */
export class MemoryMedium implements Medium {
  readonly place = 'in memory';
  readonly #files = new Map<number, MemoryFile>();

  list(): number[] {
    return [...this.#files.keys()];
  }

  size(file: number): number {
    return this.#files.get(file)?.size ?? 0;
  }

  read(file: number, start: number, end: number): Buffer {
    const found = this.#files.get(file);
    return found?.bytes.subarray(start, Math.min(end, found.size)) ?? Buffer.alloc(0);
  }

  write(file: number, start: number, bytes: Buffer): void {
    const target = this.#files.get(file) ?? { bytes: Buffer.alloc(0), size: 0 };
    target.size = Math.max(target.size, start + bytes.length);
    if (target.size > target.bytes.length) {
      target.bytes = Buffer.concat([target.bytes], Math.ceil(target.size * 1.25));
    }
    target.bytes.set(bytes, start);
    this.#files.set(file, target);
  }

  truncate(file: number, size: number): void {
    const found = this.#files.get(file);
    if (found) found.size = size;
  }

  remove(file: number): void {
    this.#files.delete(file);
  }

  async sync(): Promise<void> {}

  close(): void {}
}
