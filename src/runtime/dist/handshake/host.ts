import type { Clock } from '../../clock.js';
import type { Logger } from '../../logger.js';
import type { Endpoint } from '../../network.js';
import type { Session } from '../link/cipher.js';
import type { KeyShare } from './key-share.js';
import type { Identity, Signer } from './messages.js';

/** What both sides of a handshake need of their own node. */
export interface Host {
  readonly identity: Identity;
  readonly clock: Clock;
  readonly logger: Logger;
  readonly signer: Signer;
  send(datagram: Buffer, to: Endpoint): void;
  newShare(): KeyShare;
  /** The start of that node which this one is connected to, and where it is. */
  connectionTo(name: string): { readonly peer: Identity; readonly endpoint: Endpoint } | undefined;
  /** Whether this node has sent a proof to that one, and waits for its welcome. */
  isProvingTo(name: string): boolean;
  /** Makes a connection, in place of any other to a node of that name. */
  establish(peer: Identity, endpoint: Endpoint, session: Session): void;
}

/**
 * Whether a node's name is taken by another that runs. A new start at the endpoint of an old one
 * shows that the old one is gone; one elsewhere has to wait until the old one falls silent.
 */
export function isNameInUse(host: Host, peer: Identity, endpoint: Endpoint): boolean {
  if (peer.name === host.identity.name) return true;
  const known = host.connectionTo(peer.name);
  if (known === undefined || known.peer.creation === peer.creation) return false;
  return known.endpoint.address !== endpoint.address || known.endpoint.port !== endpoint.port;
}
