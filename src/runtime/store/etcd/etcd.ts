import type { Etcd3, IKeyValue, IOptions, ITxnRequest, ITxnResponse } from 'etcd3';
import type { Clock } from '../../clock.js';
import { messageOf, VaktError } from '../../errors.js';
import { readTextFile } from '../../text-file.js';
import type { ClusterSettings } from './config.js';

/** How long one member is given to answer before the next is tried. It doubles with each round. */
const ATTEMPT = 700;
/** The pause after a member has failed. */
const PAUSE = 50;
/** The most keys in one answer. */
const PAGE = 4000;

/** What etcd says when asking again, or asking another member, cannot help. */
const FINAL =
  /permission denied|authentication|user name is empty|space exceeded|too large|too many op/;
/** What etcd says of a signed token after any change to its users or roles. */
const STALE_TOKEN = /revision (of|in) (auth store|header) is old/;

type Attempt<T> = (member: Etcd3, options: { deadline: number }) => Promise<T>;

function credentialsOf({ tls }: ClusterSettings): IOptions['credentials'] {
  const pem = (file: string | undefined): Buffer | undefined =>
    file === undefined ? undefined : Buffer.from(readTextFile(file));
  return (
    tls && {
      rootCertificate: pem(tls.caFile) as Buffer,
      certChain: pem(tls.certFile),
      privateKey: pem(tls.keyFile),
    }
  );
}

/**
 * The members of an etcd, tried in turn. A request goes on until it is answered or `signal` aborts.
 */
export class Etcd {
  readonly settings: ClusterSettings;
  readonly #open: (url: string) => Etcd3;
  readonly #members: Etcd3[];
  readonly #clock: Clock;
  #current = 0;
  #closed = false;

  private constructor(settings: ClusterSettings, open: (url: string) => Etcd3, clock: Clock) {
    this.settings = settings;
    this.#open = open;
    this.#members = settings.etcd.map(open);
    this.#clock = clock;
  }

  static async connect(settings: ClusterSettings, clock: Clock): Promise<Etcd> {
    const { Etcd3 } = await import('etcd3');
    // The library's own retries and breakers would keep a request on a dead member for seconds.
    const plain = { execute: (attempt: () => unknown) => Promise.resolve().then(attempt) } as never;
    const options = {
      credentials: credentialsOf(settings),
      auth: settings.auth && {
        ...settings.auth,
        callOptions: () => ({ deadline: Date.now() + 5000 }),
      },
      faultHandling: { global: plain, host: () => plain },
      grpcOptions: {
        'grpc.enable_http_proxy': 0,
        'grpc.max_receive_message_length': -1,
        'grpc.max_reconnect_backoff_ms': 500,
        'grpc.use_local_subchannel_pool': 1,
      },
    };
    return new Etcd(settings, (hosts) => new Etcd3({ ...options, hosts }), clock);
  }

  /** A key under the cluster's prefix. */
  key(name: string): Buffer {
    return Buffer.from(this.settings.prefix + name);
  }

  /** Every key in a folder such as `rows/`. */
  folder(name: `${string}/`): { key: Buffer; range_end: Buffer } {
    // '0' is the character after '/'.
    return { key: this.key(name), range_end: this.key(`${name.slice(0, -1)}0`) };
  }

  txn(request: ITxnRequest, signal: AbortSignal): Promise<ITxnResponse> {
    return this.#request((member, options) => member.kv.txn(request, options), signal);
  }

  /** Some keys as they are at one moment. */
  async read(names: string[], signal: AbortSignal): Promise<(IKeyValue | undefined)[]> {
    const success = names.map((name) => ({ request_range: { key: this.key(name) } }));
    const { responses } = await this.txn({ success }, signal);
    return responses.map(({ response_range }) => response_range.kvs[0]);
  }

  /** The keys in a folder, in order and without the folder's name, with their values. */
  async *list(name: `${string}/`, signal: AbortSignal): AsyncGenerator<[string, Buffer]> {
    const range = { ...this.folder(name), limit: PAGE };
    const skip = range.key.length;
    for (let more = true; more; ) {
      const page = await this.#request(
        (member, options) => member.kv.range(range, options),
        signal,
      );
      for (const { key, value } of page.kvs) yield [key.subarray(skip).toString(), value];
      more = page.more;
      if (more) range.key = Buffer.concat([(page.kvs.at(-1) as IKeyValue).key, Buffer.of(0)]);
    }
  }

  /** Makes a lease of `time` milliseconds, and gives its id. */
  async grant(time: number, signal: AbortSignal): Promise<string> {
    const request = { TTL: Math.ceil(time / 1000) };
    return (
      await this.#request(
        (member, options) => member.leaseClient.leaseGrant(request, options),
        signal,
      )
    ).ID;
  }

  /**
   * Renews a lease. Gives when the renewal that worked was sent; undefined if the lease is gone.
   */
  renew(ID: string, signal: AbortSignal): Promise<number | undefined> {
    return this.#request(async (member, options) => {
      const sentAt = this.#clock.monotonic();
      const stream = await member.leaseClient.leaseKeepAlive(options);
      return new Promise((resolve, reject) => {
        stream.on('data', ({ TTL }) => resolve(Number(TTL) > 0 ? sentAt : undefined));
        stream.on('error', reject);
        stream.on('end', () => reject(new Error('the member closed the stream')));
        stream.write({ ID });
        stream.end();
      });
    }, signal);
  }

  /** Ends a lease and its keys, if etcd answers soon. Otherwise it runs out by itself. */
  async revoke(ID: string): Promise<void> {
    const attempt: Attempt<unknown> = (member, options) =>
      member.leaseClient.leaseRevoke({ ID }, options).catch((error) => {
        if (!messageOf(error).includes('lease not found')) throw error;
      });
    await this.#request(attempt, AbortSignal.timeout(ATTEMPT)).catch(() => {});
  }

  close(): void {
    this.#closed = true;
    for (const member of this.#members) member.close();
  }

  // The library keeps such a token until it expires, and has no call that drops it.
  #logInAgain(member: Etcd3): void {
    const at = this.#members.indexOf(member);
    if (at < 0 || this.#closed) return;
    this.#members[at] = this.#open(this.settings.etcd[at] as string);
    member.close();
  }

  async #request<T>(attempt: Attempt<T>, signal: AbortSignal): Promise<T> {
    const count = this.#members.length;
    let cause: unknown;
    for (let tries = 0; !signal.aborted && !this.#closed; tries++) {
      const at = this.#current;
      const member = this.#members[at] as Etcd3;
      const time = ATTEMPT * 2 ** Math.min(Math.floor(tries / count), 3);
      try {
        return await attempt(member, { deadline: Date.now() + time });
      } catch (error) {
        cause = error;
        if (STALE_TOKEN.test(messageOf(error))) this.#logInAgain(member);
        if (FINAL.test(messageOf(error)))
          throw new VaktError('etcd_refused', `etcd refused: ${messageOf(error)}`, { cause });
      }
      if (this.#current === at) this.#current = (at + 1) % count;
      await new Promise<void>((resume) => this.#clock.after(PAUSE, resume));
    }
    const where = this.settings.etcd.join(', ');
    throw new VaktError(
      'etcd_unreachable',
      `No answer from etcd at ${where}: ${messageOf(cause ?? signal.reason)}`,
      { cause },
    );
  }
}
