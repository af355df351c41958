import { VaktError } from '../errors.js';
import { FILE_HEADER, sealBlock } from './format.js';
import type { Medium } from './medium.js';
import type { DiskLogSettings } from './options.js';
import { FIRST_BLOCK, type LogFile, type Position, survey } from './reader.js';

const MAX_FILE = 256 * 1024 * 1024;
const MAX_BLOCK = 64 * 1024;

/** Appends blocks to a log's files, and keeps their sum within the log's size. */
export class Writer {
  /** The size up to which records are gathered in one block. */
  readonly blockSize: number;
  /** The bytes of a torn tail that were cut off. */
  readonly droppedBytes: number = 0;
  readonly #medium: Medium;
  readonly #settings: DiskLogSettings;
  readonly #wrapped: (lost: number) => void;
  readonly #fileSize: number;
  readonly #files: LogFile[];
  #next: number;

  constructor(medium: Medium, settings: DiskLogSettings, wrapped: (lost: number) => void) {
    const { files, next, end } = survey(medium);
    this.#medium = medium;
    this.#settings = settings;
    this.#wrapped = wrapped;
    this.#fileSize = Math.min((settings.maxSize * settings.wrapPercentage) / 100, MAX_FILE);
    this.blockSize = Math.min(Math.floor(this.#fileSize) - FIRST_BLOCK, MAX_BLOCK);
    this.#files = files;
    this.#next = next;
    const newest = files.at(-1);
    if (newest && end && newest.size !== end.offset) {
      const sound = end.offset === FIRST_BLOCK ? 0 : end.offset;
      this.droppedBytes = newest.size - sound;
      newest.size = sound;
      medium.truncate(newest.number, sound);
    }
  }

  get records(): number {
    return this.#next - (this.#files[0]?.number ?? this.#next);
  }

  get size(): number {
    return this.#files.reduce((sum, { size }) => sum + size, 0);
  }

  /** The place after the last block. */
  get end(): Position {
    const newest = this.#files.at(-1) ?? { number: this.#next, size: 0 };
    return { file: newest.number, offset: Math.max(newest.size, FIRST_BLOCK) };
  }

  /** The bytes that a block may take without a wrap. */
  get room(): number {
    return this.#settings.maxSize - this.size - FIRST_BLOCK;
  }

  /** Writes a block whole, or throws and leaves none of it. */
  append(block: Buffer, count: number): void {
    const file = this.#fileFor(block.length);
    sealBlock(block, file.size);
    this.#write(file, block);
    file.size += block.length;
    this.#next += count;
  }

  /** Throws unless a block of `length` bytes could be written, and some more after it. */
  probe(length: number): void {
    const file = this.#fileFor(length);
    const ample = Math.max(length, Math.min(this.blockSize, this.room));
    this.#write(file, Buffer.alloc(ample));
    this.#medium.truncate(file.number, file.size);
  }

  #write(file: LogFile, bytes: Buffer): void {
    try {
      this.#medium.write(file.number, file.size, bytes);
    } catch (error) {
      this.#medium.truncate(file.number, file.size);
      throw error;
    }
  }

  #fileFor(length: number): LogFile {
    let file = this.#files.at(-1);
    const isSpent = file && file.number < this.#next && file.size + length > this.#fileSize;
    if (length > this.room) this.#wrap(length);
    if (!file || isSpent || this.#files.length === 0) {
      file = { number: this.#next, size: 0 };
      this.#files.push(file);
    }
    if (file.size === 0) {
      this.#write(file, FILE_HEADER);
      file.size = FIRST_BLOCK;
    }
    return file;
  }

  #wrap(length: number): void {
    const { name, kind } = this.#settings;
    if (kind === 'halt') throw new VaktError('full', `The halt log ${name} is full.`);
    const before = this.records;
    while (length > this.room && this.#files[0]) {
      this.#medium.remove(this.#files[0].number);
      this.#files.shift();
    }
    this.#wrapped(before - this.records);
  }
}
