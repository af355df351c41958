import type { Endpoint } from '../../network.js';
import { type Host, isNameInUse } from './host.js';
import {
  HELLO_SIZE,
  nonceOf,
  PROTOCOL_VERSION,
  type Proof,
  Step,
  writeRefusal,
} from './messages.js';
import { Tickets } from './tickets.js';

/** The answering side of handshakes. It keeps nothing for a caller that has not proved itself. */
export class Gate {
  readonly #host: Host;
  readonly #tickets: Tickets;
  /** The last two steps of each connection that came in, in case the welcome was lost. */
  readonly #welcomed = new Map<string, { proof: Buffer; welcome: Buffer }>();

  constructor(host: Host) {
    this.#host = host;
    this.#tickets = new Tickets(host.clock);
  }

  hello(datagram: Buffer, from: Endpoint): void {
    if (datagram.length < HELLO_SIZE) return;
    const { signer, identity } = this.#host;
    const nonce = nonceOf(datagram);
    if (signer.isAuthentic(datagram)) {
      const ticket = this.#tickets.issue(nonce, from);
      this.#host.send(signer.write(Step.challenge, nonce, { identity, ticket }), from);
    } else {
      const refusal = datagram[1] === PROTOCOL_VERSION ? 'bad_cookie' : 'bad_version';
      this.#host.send(writeRefusal(nonce, refusal), from);
    }
  }

  proof(datagram: Buffer, from: Endpoint): void {
    const host = this.#host;
    const proof = host.signer.read<Proof>(datagram);
    if (proof === undefined) return;
    const nonce = nonceOf(datagram);
    const { name } = proof.identity;
    const earlier = this.#welcomed.get(name);
    if (earlier?.proof.equals(datagram)) return host.send(earlier.welcome, from);
    if (!this.#tickets.isValid(proof.ticket, nonce, from, name)) return;
    if (isNameInUse(host, proof.identity, from)) {
      return host.send(writeRefusal(nonce, 'name_in_use'), from);
    }
    // When two nodes call each other at once, the call of the one whose name sorts first stands.
    if (host.identity.name < name && host.isProvingTo(name)) return;

    const share = host.newShare();
    const welcome = host.signer.write(Step.welcome, nonce, share.offer);
    const transcript = { cookieKey: host.signer.key, proof: datagram, welcome };
    const session = share.agree('answerer', proof, transcript);
    host.send(welcome, from);
    host.establish(proof.identity, from, session);
    this.#welcomed.set(name, transcript);
  }

  /** Notes a new connection, whichever side called. */
  connected(name: string): void {
    this.#tickets.spend(name);
  }

  disconnected(name: string): void {
    this.#welcomed.delete(name);
  }
}
