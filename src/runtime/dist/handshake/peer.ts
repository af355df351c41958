import { randomBytes } from 'node:crypto';
import { type Actor, createActor } from 'xstate';
import type { Timer } from '../../clock.js';
import { VaktError } from '../../errors.js';
import { type Endpoint, formatEndpoint } from '../../network.js';
import { type Host, isNameInUse } from './host.js';
import type { KeyShare } from './key-share.js';
import { type Challenge, NONCE, type Offer, type Refusal, readRefusal, Step } from './messages.js';
import { type PeerDriver, type PeerEvent, peerMachine } from './peer-machine.js';

const ADVICE: Record<Refusal, string> = {
  bad_cookie: 'it has another cookie',
  bad_version: 'it speaks another version of the protocol',
  name_in_use: 'two running nodes have the same name. Give each node a name of its own',
};

/** Whom a peer tells. */
export interface PeerListener {
  /** The endpoint turned out to be a node that is connected already, or this node itself. */
  recognised(peer: Peer): void;
  refused(peer: Peer, error: VaktError): void;
  forgotten(peer: Peer): void;
}

/** An endpoint that this node keeps a connection to, and the calling side of its handshakes. */
export class Peer implements PeerDriver {
  readonly endpoint: Endpoint;
  pinned = false;
  /** The node that was last found here. */
  name: string | undefined;
  /** Names the current attempt to connect. */
  nonce: Buffer | undefined;
  /** Why the last attempt was turned down. */
  refusal: VaktError | undefined;
  readonly #host: Host;
  readonly #listener: PeerListener;
  readonly #actor: Actor<typeof peerMachine>;
  #proving: { share: KeyShare; proof: Buffer; to: Endpoint } | undefined;

  constructor(host: Host, endpoint: Endpoint, listener: PeerListener) {
    this.#host = host;
    this.endpoint = endpoint;
    this.#listener = listener;
    const clock = {
      setTimeout: (fire: () => void, delay: number) => host.clock.after(delay, fire),
      clearTimeout: (timer: Timer) => timer.cancel(),
    };
    this.#actor = createActor(peerMachine, { input: this, clock }).start();
  }

  get isProving(): boolean {
    return this.#proving !== undefined;
  }

  notify(type: PeerEvent['type']): void {
    if (type === 'connected') this.nonce = this.refusal = this.#proving = undefined;
    if (this.#actor.getSnapshot().status === 'active') this.#actor.send({ type });
  }

  /** Takes an answer to the current attempt. */
  receive(datagram: Buffer, from: Endpoint): void {
    if (datagram[0] === Step.challenge) this.#challenged(datagram, from);
    else if (datagram[0] === Step.welcome) this.#welcomed(datagram);
    else this.#refused(readRefusal(datagram));
  }

  beginAttempt(): void {
    this.nonce = randomBytes(NONCE);
    this.#proving = undefined;
  }

  sendHello(): void {
    if (this.nonce) this.#host.send(this.#host.signer.hello(this.nonce), this.endpoint);
  }

  sendProof(): void {
    if (this.#proving) this.#host.send(this.#proving.proof, this.#proving.to);
  }

  forgotten(): void {
    this.#listener.forgotten(this);
  }

  #challenged(datagram: Buffer, from: Endpoint): void {
    const host = this.#host;
    const challenge = this.#proving ? undefined : host.signer.read<Challenge>(datagram);
    if (challenge === undefined || this.nonce === undefined) return;
    const { identity, ticket } = challenge;
    const known = [host.identity, host.connectionTo(identity.name)?.peer];
    const isKnown = known.some((node) => node?.creation === identity.creation);
    if (!isKnown && isNameInUse(host, identity, from)) return this.#refused('name_in_use');
    this.name = identity.name;
    if (isKnown) return this.#listener.recognised(this);
    // The same node may be listed under two addresses.
    if (host.isProvingTo(identity.name)) return;
    const share = host.newShare();
    const proof = host.signer.write(Step.proof, this.nonce, { ...share.offer, ticket });
    this.#proving = { share, proof, to: from };
    this.notify('challenged');
  }

  #welcomed(welcome: Buffer): void {
    const { signer } = this.#host;
    const offer = signer.read<Offer>(welcome);
    if (offer === undefined || this.#proving === undefined) return;
    const { share, proof, to } = this.#proving;
    const session = share.agree('caller', offer, { cookieKey: signer.key, proof, welcome });
    this.#host.establish(offer.identity, to, session);
  }

  #refused(refusal: Refusal | undefined): void {
    if (refusal === undefined) return;
    if (this.refusal?.code !== refusal) {
      const text = `Cannot connect to ${formatEndpoint(this.endpoint)}: ${ADVICE[refusal]}.`;
      this.refusal = new VaktError(refusal, text);
      this.#host.logger.warn(text);
    }
    this.#listener.refused(this, this.refusal);
  }
}
