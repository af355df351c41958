import type { Address } from './address.js';
import { badarg } from './checks.js';
import type { Pid } from './pid.js';

/** The least that a message is. */
export interface Tagged {
  readonly type: string;
}

/** A message of unknown shape. */
export interface Message extends Tagged {
  readonly [field: string]: unknown;
}

/** What a process that traps exits receives in place of an exit signal. */
export type Exit = {
  readonly type: 'EXIT';
  /** Undefined when the signal came from outside any process. */
  readonly from: Pid | undefined;
  readonly reason: unknown;
};

/** What a monitor delivers when its process ends. */
export type Down = {
  readonly type: 'DOWN';
  readonly ref: number;
  /** The process; or the name, if it had no owner on this node. */
  readonly pid: Address;
  readonly reason: unknown;
};

/** Whether a message is a trapped exit. */
export function isExit(message: Tagged): message is Exit {
  return message.type === 'EXIT';
}

/** Whether a message is from a monitor. */
export function isDown(message: Tagged): message is Down {
  return message.type === 'DOWN';
}

/** Refuses, on the sender's side, what no receiver could dispatch. */
export function checkMessage(message: Tagged): void {
  if (typeof message?.type === 'string') return;
  throw badarg('A message needs a string "type"', message);
}

/** One call of a protocol: its fields besides `type`, and its reply. */
export interface CallOf<Fields, Reply> {
  fields: Fields;
  reply: Reply;
}

type AnyFields = Record<string, unknown>;
type Calls<P> = P extends { calls: infer C } ? C : Record<string, CallOf<AnyFields, unknown>>;
type Casts<P> = P extends { casts: infer C } ? C : Record<string, AnyFields>;

/** The tags of the calls in protocol `P`. */
export type CallType<P> = keyof Calls<P> & string;
/** The call tagged `T` in protocol `P`. */
export type CallMessage<P, T extends CallType<P>> = { type: T } & (Calls<P>[T] extends {
  fields: infer Fields;
}
  ? Fields
  : never);
/** The reply to the call tagged `T` in protocol `P`. */
export type CallReply<P, T extends CallType<P>> = Calls<P>[T] extends { reply: infer Reply }
  ? Reply
  : never;
/** Any cast in protocol `P`. */
export type CastMessage<P> = {
  [T in keyof Casts<P> & string]: { type: T } & Casts<P>[T];
}[keyof Casts<P> & string];
