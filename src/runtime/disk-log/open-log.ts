import type { Deferred } from '../behaviours/deferred.js';
import { printable } from '../describe.js';
import { hasCode, messageOf, VaktError } from '../errors.js';
import type { Pid } from '../process/pid.js';
import type { Self } from '../process/self.js';
import { countOf, split } from './batches.js';
import { BLOCK_OVERHEAD, fillBlock, MAX_RECORD } from './format.js';
import type { Medium } from './medium.js';
import type { Append, DiskLogNotice, DiskLogStatus, LogErrorStatus } from './messages.js';
import type { DiskLogSettings } from './options.js';
import { FIRST_BLOCK } from './reader.js';
import { Writer } from './writer.js';

/** How long after a write a log syncs, and how often one that has failed tries again. */
const SYNC_DELAY = 1000;
const PROBE_INTERVAL = 1000;
/** A busy log syncs as it goes, so that the disk works while more is gathered. */
const SYNC_BYTES = 4 * 1024 * 1024;

/** What a disk log sends to itself. */
export type Reminder = { type: 'flush' | 'sync_due' } | { type: 'probe'; length: number };

/** The state of a disk log: the block that it is gathering, and whether it can write. */
export class OpenLog {
  /** By monitor. */
  readonly subscribers = new Map<number, Pid>();
  readonly medium: Medium;
  blocked = false;
  readonly #self: Self;
  readonly #settings: DiskLogSettings;
  readonly #writer: Writer;
  readonly #maxRecord: number;
  #errorStatus: LogErrorStatus = 'ok';
  #discarded = 0;
  #batches: Uint8Array[] = [];
  #scratch = Buffer.alloc(0);
  #count = 0;
  #length = BLOCK_OVERHEAD;
  #time = 0;
  #waiting: Deferred<void>[] = [];
  #isFlushDue = false;
  #isSyncDue = false;
  #unsyncedBytes = 0;

  constructor(self: Self, settings: DiskLogSettings, medium: Medium) {
    this.medium = medium;
    this.#self = self;
    this.#settings = settings;
    this.#writer = new Writer(medium, settings, (lost) => this.#tell({ type: 'wrap', lost }));
    this.#maxRecord = Math.min(settings.maxSize - FIRST_BLOCK - BLOCK_OVERHEAD, MAX_RECORD);
  }

  status(): DiskLogStatus {
    this.flush();
    const { records, size, end, droppedBytes } = this.#writer;
    const { maxSize, wrapPercentage } = this.#settings;
    return {
      records,
      size,
      maxSize,
      wrapPercentage,
      blocked: this.blocked,
      errorStatus: this.#errorStatus,
      end,
      droppedBytes,
      discarded: this.#discarded,
    };
  }

  /** Takes records, and answers `reply` when they are written or cannot be. */
  append({ time, batches }: Append, reply?: Deferred<void>): void {
    try {
      if (!Number.isFinite(time)) throw new VaktError('badarg', "A record's time is a number.");
      for (const batch of batches) this.#checkSize(batch);
      if (time !== this.#time) this.flush();
      this.#time = time;
      for (const batch of batches) this.#gather(batch);
    } catch (error) {
      this.#discarded++;
      if (reply) reply.reject(error);
      else this.#self.node.logger.warn(messageOf(error));
      return;
    }
    if (this.#isDown) {
      reply?.reject(this.#whyDown());
      return;
    }
    if (reply) this.#waiting.push(reply);
    // The reminder goes to the back of the mailbox, so all that is queued shares one write.
    if (!this.#isFlushDue) this.#self.send(this.#self.pid, { type: 'flush' });
    this.#isFlushDue = true;
  }

  /** Writes what has been gathered. */
  flush(): void {
    if (this.#batches.length > 0) this.#writeBlock();
    if (this.#waiting.length === 0) return;
    for (const reply of this.#waiting) {
      if (this.#isDown) reply.reject(this.#whyDown());
      else reply.resolve();
    }
    this.#waiting = [];
  }

  sync(): Promise<void> {
    this.flush();
    return this.#syncWritten();
  }

  remind(reminder: Reminder): void {
    if (reminder.type === 'flush') {
      this.#isFlushDue = false;
      this.flush();
    } else if (reminder.type === 'sync_due') {
      this.#isSyncDue = false;
      this.sync().catch(() => {});
    } else if (reminder.type === 'probe') {
      try {
        this.#writer.probe(reminder.length);
        this.#setErrorStatus('ok');
      } catch {
        this.#self.sendAfter(PROBE_INTERVAL, reminder);
      }
    }
  }

  get #isDown(): boolean {
    return this.blocked || this.#errorStatus !== 'ok';
  }

  #whyDown(): VaktError {
    const log = `The log ${printable(this.#settings.name)}`;
    if (this.blocked) return new VaktError('blocked_log', `${log} is blocked.`);
    if (this.#errorStatus === 'full') return new VaktError('full', `${log} is full.`);
    return new VaktError('file_error', `${log} cannot be written: ${this.#errorStatus}.`);
  }

  /** The size up to which the block may grow. A halt log is filled to its last record. */
  get #blockLimit(): number {
    const { blockSize } = this.#writer;
    return this.#settings.kind === 'halt' ? Math.min(blockSize, this.#writer.room) : blockSize;
  }

  #checkSize(batch: Uint8Array): void {
    const count = countOf(batch);
    if (batch.length <= this.#maxRecord) return;
    if (count === 1) {
      const log = `The log ${printable(this.#settings.name)}`;
      const text = `${log} takes records of up to ${this.#maxRecord} bytes, not ${batch.length}.`;
      throw new VaktError('too_large', text);
    }
    for (const single of split(batch)) this.#checkSize(single);
  }

  #gather(batch: Uint8Array): void {
    const count = countOf(batch);
    if (this.#length + batch.length > this.#blockLimit) this.flush();
    if (count > 1 && this.#length + batch.length > this.#blockLimit) {
      for (const single of split(batch)) this.#gather(single);
      return;
    }
    if (this.#isDown) this.#discarded += count;
    else {
      this.#batches.push(batch);
      this.#length += batch.length;
      this.#count += count;
    }
  }

  #writeBlock(): void {
    const count = this.#count;
    const block = this.#space(this.#length);
    fillBlock(block, this.#batches, this.#time, count);
    this.#batches = [];
    this.#length = BLOCK_OVERHEAD;
    this.#count = 0;
    try {
      this.#writer.append(block, count);
    } catch (error) {
      this.#discarded += count;
      this.#failed(error, block.length);
      return;
    }
    if (this.#settings.fsync && this.#settings.dir !== undefined) this.#planSync(block.length);
  }

  // Fresh memory for every block would cost a busy log more than the copy into it does.
  #space(length: number): Buffer {
    if (length > this.#writer.blockSize) return Buffer.allocUnsafe(length);
    if (length > this.#scratch.length) this.#scratch = Buffer.allocUnsafeSlow(length);
    return this.#scratch.subarray(0, length);
  }

  #planSync(written: number): void {
    this.#unsyncedBytes += written;
    if (this.#unsyncedBytes >= SYNC_BYTES) this.#syncWritten().catch(() => {});
    if (this.#isSyncDue) return;
    this.#isSyncDue = true;
    this.#self.sendAfter(SYNC_DELAY, { type: 'sync_due' });
  }

  async #syncWritten(): Promise<void> {
    this.#unsyncedBytes = 0;
    try {
      await this.medium.sync();
    } catch (error) {
      this.#failed(error, BLOCK_OVERHEAD);
      throw this.#whyDown();
    }
  }

  #failed(error: unknown, length: number): void {
    if (this.#errorStatus !== 'ok') return;
    this.#setErrorStatus((error as NodeJS.ErrnoException).code ?? 'EIO');
    if (hasCode(error, 'full')) return;
    const name = printable(this.#settings.name);
    this.#self.node.logger.error(`The log ${name} cannot be written: ${messageOf(error)}`);
    this.#self.sendAfter(PROBE_INTERVAL, { type: 'probe', length });
  }

  #setErrorStatus(status: LogErrorStatus): void {
    this.#errorStatus = status;
    this.#tell({ type: 'error_status', status });
  }

  #tell(info: DiskLogNotice['info']): void {
    const notice: DiskLogNotice = { type: 'disk_log', log: this.#settings.name, info };
    for (const pid of this.subscribers.values()) this.#self.send(pid, notice);
  }
}
