import { createECDH, createHash, createSecretKey, hkdfSync } from 'node:crypto';
import type { Session } from '../link/cipher.js';
import type { Identity, Offer } from './messages.js';

const KEY = 32;

/** The two signed datagrams that carry the offers, and the key that signed them. */
export interface Transcript {
  readonly cookieKey: Buffer;
  readonly proof: Buffer;
  readonly welcome: Buffer;
}

/** A key pair for one handshake, so that a cookie that leaks later opens no recorded traffic. */
export class KeyShare {
  readonly offer: Offer;
  readonly #pair = createECDH('prime256v1');

  constructor(identity: Identity, sessionId: number) {
    this.offer = { identity, sessionId, publicKey: this.#pair.generateKeys() };
  }

  /** The session that this share and the other node's offer make. */
  agree(side: 'caller' | 'answerer', other: Offer, transcript: Transcript): Session {
    const { cookieKey, proof, welcome } = transcript;
    const secret = this.#pair.computeSecret(other.publicKey);
    const context = createHash('sha256').update(proof).update(welcome).digest();
    const keys = Buffer.from(hkdfSync('sha256', secret, cookieKey, context, 2 * KEY));
    const callers = createSecretKey(keys.subarray(0, KEY));
    const answerers = createSecretKey(keys.subarray(KEY));
    return {
      localId: this.offer.sessionId,
      remoteId: other.sessionId,
      sendKey: side === 'caller' ? callers : answerers,
      receiveKey: side === 'caller' ? answerers : callers,
    };
  }
}
