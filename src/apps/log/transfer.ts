import { readFile } from 'node:fs/promises';
import { isIP } from 'node:net';
import { Readable } from 'node:stream';
import type { Client } from 'basic-ftp';
import { nanoid } from 'nanoid';
import { z } from 'zod';
import { describe, messageOf, parseConfig, printable, VaktError } from '../../runtime/index.js';
import { type LogTransferConfig, transferSchema } from './config.js';
import { allowing } from './destinations.js';
import { handshake, prepareSecureUpload } from './ftps.js';

/** Where a log goes. */
export interface FtpDestination {
  readonly host: string;
  /** By default that of the configuration; or else 21, and 990 for implicit TLS. */
  readonly port?: number;
  readonly user: string;
  readonly password: string;
  /** The path on the server. The file appears there whole or not at all. */
  readonly file: string;
  /** FTPS: true is explicit TLS. It cannot be turned off if the configuration turns it on. */
  readonly secure?: boolean | 'implicit';
  /** Aborts the transfer, which then rejects with `aborted`. */
  readonly signal?: AbortSignal;
}

/** What a transfer sends, piece by piece. It is read only as fast as the server takes it. */
export type LogSearch = AsyncIterable<string | Uint8Array> | Iterable<string | Uint8Array>;

/** How long the removal of an unfinished file may take. */
const CLEAN_UP_TIMEOUT = 5000;

// A line break in any of these would be a command of its own to the server.
const line = z.string().regex(/^\P{Cc}*$/u, 'expected text without control characters');
const destinationSchema = z.object({
  host: line.min(1),
  port: transferSchema.shape.port,
  user: line.min(1),
  password: line,
  file: line.regex(/[^/]$/, 'expected the path of a file'),
  secure: transferSchema.shape.secure,
});

type Destination = z.output<typeof destinationSchema>;

/** The reply code of a refusal by the server. */
function replyCode(error: unknown): number {
  const { code } = error as { code?: unknown };
  return typeof code === 'number' ? code : 0;
}

/** Runs a step, and gives its failure the code that the step stands for. */
async function step<T>(code: string | ((error: unknown) => string), work: Promise<T>): Promise<T> {
  try {
    return await work;
  } catch (error) {
    throw new VaktError(typeof code === 'string' ? code : code(error), messageOf(error));
  }
}

function uploadFailure(error: unknown): string {
  const isRefused = [450, 452, 532, 550, 552, 553].includes(replyCode(error));
  return isRefused ? 'ftp_write_error' : 'ftp_transfer_error';
}

/** A search as a stream, which counts its bytes and remembers its own failure. */
class Upload {
  bytes = 0;
  failure: VaktError | undefined;
  readonly stream: Readable;

  constructor(search: LogSearch, ready: () => Promise<void>) {
    this.stream = Readable.from(this.#pieces(search, ready), { objectMode: false });
  }

  async *#pieces(search: LogSearch, ready: () => Promise<void>): AsyncGenerator<Uint8Array> {
    await ready();
    let isYielding = false;
    try {
      for await (const piece of search) {
        const bytes = typeof piece === 'string' ? Buffer.from(piece) : piece;
        if (!(bytes instanceof Uint8Array)) throw new Error(`it gave ${describe(piece)}`);
        if (bytes.length === 0) continue;
        this.bytes += bytes.length;
        // A stream that is destroyed throws its error in here, and that is not the search's fault.
        isYielding = true;
        yield bytes;
        isYielding = false;
      }
    } catch (cause) {
      const text = `the search failed: ${messageOf(cause)}`;
      if (!isYielding) this.failure = new VaktError('bad_search_result', text);
      throw cause;
    }
  }
}

/** Sends logs by FTP and FTPS, to the destinations that the configuration allows. */
export class FtpSender {
  /** Whether logs may go to a host. */
  readonly allows: (host: string) => boolean;
  readonly #settings: z.output<typeof transferSchema>;

  constructor(config: LogTransferConfig = {}) {
    this.#settings = parseConfig(transferSchema, config);
    this.allows = allowing(this.#settings.allow);
  }

  /** Resolves to the number of bytes sent. */
  async send(given: FtpDestination, search: LogSearch): Promise<number> {
    const destination = this.#checked(given);
    const { signal } = given;
    const ftp = await this.#client(this.#settings.timeout);
    const abort = (): void => ftp.close();
    const upload = new Upload(search, () => handshake(ftp.ftp));
    const draft = `${destination.file}.${nanoid(8)}.part`;
    let hasDraft = false;
    signal?.addEventListener('abort', abort);
    try {
      await this.#logIn(ftp, destination, signal);
      hasDraft = true;
      await step(uploadFailure, ftp.uploadFrom(upload.stream, draft));
      if (upload.failure) throw upload.failure;
      await step(uploadFailure, ftp.rename(draft, destination.file));
      return upload.bytes;
    } catch (error) {
      ftp.close();
      const failure = signal?.aborted
        ? new VaktError('aborted', 'it was aborted')
        : (upload.failure ?? (error as VaktError));
      if (hasDraft) await this.#remove(destination, draft);
      throw explained(failure, destination);
    } finally {
      signal?.removeEventListener('abort', abort);
      upload.stream.destroy();
      ftp.close();
    }
  }

  #checked(given: FtpDestination): Destination {
    const { data, error } = destinationSchema.safeParse(given);
    if (!data) {
      const faults = error.issues.map(({ path, message }) => `${path.join('.')}: ${message}`);
      throw new VaktError('badarg', `The destination is wrong. ${faults.join('; ')}`);
    }
    if (!this.allows(data.host)) {
      throw new VaktError('ftp_bad_address', `${data.host} is not in log.transfer.allow.`);
    }
    const secure = data.secure || this.#settings.secure;
    const port = data.port ?? this.#settings.port ?? (secure === 'implicit' ? 990 : 21);
    return { ...data, secure, port };
  }

  async #client(timeout: number): Promise<Client> {
    const { Client } = await import('basic-ftp');
    // A server must not be able to send the data on to a host that is not allowed.
    return new Client(timeout, { allowSeparateTransferHost: false });
  }

  async #logIn(ftp: Client, destination: Destination, signal?: AbortSignal): Promise<void> {
    const { host, port, user, password, secure } = destination;
    const { caFile } = this.#settings;
    const ca = secure && caFile ? await step('bad_config', readFile(caFile)) : undefined;
    const tls = { ca, host, servername: isIP(host) ? undefined : host };
    signal?.throwIfAborted();
    const greeting =
      secure === 'implicit' ? ftp.connectImplicitTLS(host, port, tls) : ftp.connect(host, port);
    await step('ftp_bad_address', greeting);
    if (secure === true) await step('ftp_bad_address', ftp.useTLS(tls));
    if (secure) ftp.prepareTransfer = prepareSecureUpload;
    await step('ftp_login_error', ftp.login(user, password));
    await step('ftp_transfer_error', ftp.useDefaultSettings());
  }

  // A client is dead after an error, so this takes a new one. If it fails, the draft stays.
  async #remove(destination: Destination, draft: string): Promise<void> {
    const ftp = await this.#client(Math.min(CLEAN_UP_TIMEOUT, this.#settings.timeout));
    await this.#logIn(ftp, destination)
      .then(() => ftp.remove(draft))
      .catch(() => {});
    ftp.close();
  }
}

/** The error for the caller. A server may echo the password in its refusal. */
function explained({ code, message }: VaktError, { host, port, password }: Destination): VaktError {
  const why = code === 'ftp_login_error' && password ? message.replaceAll(password, '*') : message;
  return new VaktError(code, printable(`The transfer to ${host}:${port} failed: ${why}`));
}
