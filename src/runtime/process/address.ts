import { Pid } from './pid.js';

/** A name that has one owner among all connected nodes. */
export interface GlobalName<P = unknown> {
  readonly global: string;
  readonly protocol?: P;
}

/** A name registered on one node: the sender's own, unless `node` is given. */
export interface LocalName<P = unknown> {
  readonly name: string;
  readonly node?: string;
  readonly protocol?: P;
}

/** Anything that a message can be sent to. A string is a local name, with no types. */
export type Address<P = unknown> = Pid<P> | GlobalName<P> | LocalName<P> | string;

/** The protocol of a behaviour, as in `ProtocolOf<typeof counter>`, or a protocol itself. */
export type ProtocolOf<B> = B extends { kind: string; protocol?: infer P } ? P : B;

/** A typed local name: `localName<typeof counter>('counter')`. */
export function localName<B = unknown>(name: string, node?: string): LocalName<ProtocolOf<B>> {
  return node === undefined ? { name } : { name, node };
}

/** A typed global name: `globalName<typeof counter>('counter')`. */
export function globalName<B = unknown>(name: string): GlobalName<ProtocolOf<B>> {
  return { global: name };
}

/** An address as it reads in an error or a report. */
export function formatAddress(address: Address): string {
  if (typeof address === 'string' || address instanceof Pid) return String(address);
  if ('global' in address) return address.global;
  return address.node === undefined ? address.name : `${address.name} on ${address.node}`;
}
