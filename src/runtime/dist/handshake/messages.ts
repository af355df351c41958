import { createHmac, timingSafeEqual } from 'node:crypto';
import { decode, encode } from '../../codec/codec.js';

/** Nodes connect only if they speak the same version. */
export const PROTOCOL_VERSION = 1;

/** The first byte of each datagram of a handshake. */
export const Step = { hello: 1, challenge: 2, proof: 3, welcome: 4, refusal: 5 } as const;

/** The size of the random number that names one attempt to connect. */
export const NONCE = 16;
const HEAD = 2 + NONCE;
const MAC = 32;
/** A hello is padded to this size, so that no answer is larger than what caused it. */
export const HELLO_SIZE = 256;

/** Why a node will not connect, in the order of their codes on the wire. */
const REFUSALS = ['bad_version', 'bad_cookie', 'name_in_use'] as const;
export type Refusal = (typeof REFUSALS)[number];

/** One start of one node. */
export interface Identity {
  readonly name: string;
  readonly creation: string;
  readonly hidden: boolean;
}

/** What lets a node recognise its own challenge without having kept it. */
export interface Ticket {
  readonly serial: number;
  readonly issued: number;
  readonly stamp: Buffer;
}

/** One side's share of a session. */
export interface Offer {
  readonly identity: Identity;
  readonly sessionId: number;
  readonly publicKey: Buffer;
}

export interface Challenge {
  readonly identity: Identity;
  readonly ticket: Ticket;
}

export interface Proof extends Offer {
  readonly ticket: Ticket;
}

/** The attempt that a datagram belongs to. */
export function nonceOf(datagram: Buffer): Buffer {
  return datagram.subarray(2, HEAD);
}

function head(step: number, nonce: Buffer): Buffer {
  return Buffer.concat([Buffer.of(step, PROTOCOL_VERSION), nonce]);
}

/** A refusal has no signature, since the two nodes may share no secret. It is only a hint. */
export function writeRefusal(nonce: Buffer, refusal: Refusal): Buffer {
  return Buffer.concat([head(Step.refusal, nonce), Buffer.of(REFUSALS.indexOf(refusal))]);
}

export function readRefusal(datagram: Buffer): Refusal | undefined {
  return datagram.length === HEAD + 1 ? REFUSALS[datagram.readUInt8(HEAD)] : undefined;
}

/** Signs and checks the datagrams of handshakes with a key that comes from the cookie. */
export class Signer {
  readonly key: Buffer;

  constructor(cookie: string) {
    this.key = createHmac('sha256', 'vakt cookie').update(cookie).digest();
  }

  hello(nonce: Buffer): Buffer {
    return this.#sign(Step.hello, nonce, Buffer.alloc(HELLO_SIZE - HEAD - MAC));
  }

  write(step: number, nonce: Buffer, body: Challenge | Proof | Offer): Buffer {
    return this.#sign(step, nonce, encode(body));
  }

  /** Whether a datagram was made by a node of this version that has the cookie. */
  isAuthentic(datagram: Buffer): boolean {
    if (datagram.length <= HEAD + MAC || datagram[1] !== PROTOCOL_VERSION) return false;
    return timingSafeEqual(this.#mac(datagram.subarray(0, -MAC)), datagram.subarray(-MAC));
  }

  /** The body of a datagram, which is not looked at unless the datagram is authentic. */
  read<Body extends Challenge | Proof | Offer>(datagram: Buffer): Body | undefined {
    return this.isAuthentic(datagram) ? (decode(datagram.subarray(HEAD, -MAC)) as Body) : undefined;
  }

  #sign(step: number, nonce: Buffer, body: Buffer): Buffer {
    const signed = Buffer.concat([head(step, nonce), body]);
    return Buffer.concat([signed, this.#mac(signed)]);
  }

  #mac(signed: Buffer): Buffer {
    return createHmac('sha256', this.key).update(signed).digest();
  }
}
