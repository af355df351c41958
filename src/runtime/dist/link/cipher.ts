import {
  type CipherChaCha20Poly1305,
  createCipheriv,
  createDecipheriv,
  type DecipherChaCha20Poly1305,
  type KeyObject,
} from 'node:crypto';

/** The first byte of every datagram of an established session. */
export const SEALED = 0x10;

const ALGORITHM = 'chacha20-poly1305';
const HEADER = 11;
const TAG = 16;
const OPTIONS = { authTagLength: TAG };
/** How far behind the newest packet an unseen one is still taken. */
const REPLAY_WINDOW = 1024;

/** The bytes that sealing adds. */
export const SEAL_OVERHEAD = HEADER + TAG;

/** What a handshake agrees on. */
export interface Session {
  /** The numbers by which this node and the other one find the session. */
  readonly localId: number;
  readonly remoteId: number;
  readonly sendKey: KeyObject;
  readonly receiveKey: KeyObject;
}

/** The session that a datagram claims to belong to, if it is a sealed one. */
export function sessionIdOf(datagram: Buffer): number | undefined {
  const isSealed = datagram[0] === SEALED && datagram.length > SEAL_OVERHEAD;
  return isSealed ? datagram.readUInt32BE(1) : undefined;
}

/**
 * Encrypts and authenticates the packets of one session, and opens each at most once. The header
 * needs no tag of its own: it selects the key and the nonce, so a changed one opens nothing.
 */
export class PacketCipher {
  /** The number of the last packet sealed, and the highest one opened. */
  sealed = 0;
  highestOpened = 0;
  readonly #session: Session;
  readonly #nonce = Buffer.alloc(12);
  /** Whether a packet was opened, by its number modulo the window. */
  readonly #seen = new Uint8Array(REPLAY_WINDOW);
  #nextCipher: CipherChaCha20Poly1305 | undefined;
  #nextDecipher: DecipherChaCha20Poly1305 | undefined;

  constructor(session: Session) {
    this.#session = session;
  }

  /**
   * Sets up for the next packet each way. That costs more than a small packet does, and is best
   * done while the other node works on the last one.
   */
  prepare(): void {
    this.#nextCipher ??= this.#cipherFor(this.sealed + 1);
    this.#nextDecipher ??= this.#decipherFor(this.highestOpened + 1);
  }

  seal(plain: Uint8Array): Buffer {
    const number = ++this.sealed;
    const cipher = this.#nextCipher ?? this.#cipherFor(number);
    this.#nextCipher = undefined;
    const datagram = Buffer.allocUnsafe(plain.length + SEAL_OVERHEAD);
    datagram[0] = SEALED;
    datagram.writeUInt32BE(this.#session.remoteId, 1);
    datagram.writeUIntBE(number, 5, 6);
    datagram.set(cipher.update(plain), HEADER);
    cipher.final();
    datagram.set(cipher.getAuthTag(), HEADER + plain.length);
    return datagram;
  }

  /** The content of a datagram, unless it is forged, damaged or a replay. */
  open(datagram: Buffer): Buffer | undefined {
    const number = datagram.readUIntBE(5, 6);
    if (this.#isReplay(number)) return undefined;
    const prepared = number === this.highestOpened + 1 ? this.#nextDecipher : undefined;
    const decipher = prepared ?? this.#decipherFor(number);
    this.#nextDecipher = undefined;
    decipher.setAuthTag(datagram.subarray(-TAG));
    const plain = decipher.update(datagram.subarray(HEADER, -TAG));
    try {
      decipher.final();
    } catch {
      return undefined;
    }
    this.#remember(number);
    return plain;
  }

  #cipherFor(number: number): CipherChaCha20Poly1305 {
    return createCipheriv(ALGORITHM, this.#session.sendKey, this.#nonceOf(number), OPTIONS);
  }

  #decipherFor(number: number): DecipherChaCha20Poly1305 {
    return createDecipheriv(ALGORITHM, this.#session.receiveKey, this.#nonceOf(number), OPTIONS);
  }

  #nonceOf(number: number): Buffer {
    this.#nonce.writeUIntBE(number, 6, 6);
    return this.#nonce;
  }

  #isReplay(number: number): boolean {
    if (number > this.highestOpened) return false;
    return number <= this.highestOpened - REPLAY_WINDOW || this.#seen[number % REPLAY_WINDOW] === 1;
  }

  #remember(number: number): void {
    const firstSkipped = Math.max(this.highestOpened + 1, number - REPLAY_WINDOW);
    for (let at = firstSkipped; at < number; at++) this.#seen[at % REPLAY_WINDOW] = 0;
    this.#seen[number % REPLAY_WINDOW] = 1;
    this.highestOpened = Math.max(this.highestOpened, number);
  }
}
