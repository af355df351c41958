import { z } from 'zod';
import { isId, type StatusId } from '../id.js';
import { STATUS_LEVELS, STATUS_PRIORITIES } from '../priority.js';

/** The longest name of an application, a template or a process, and the longest description. */
export const MAX_NAME = 128;
export const MAX_DESCRIPTION = 400;
/** The most patterns in a template. */
export const MAX_PATTERNS = 100;
/** The bytes of a ticket. */
export const TICKET_SIZE = 16;

export const idSchema = z.custom<StatusId>(isId, 'expected an id or a pattern');
export const intervalSchema = z.int().min(100).max(3_600_000);
export const nameSchema = z.string().min(1).max(MAX_NAME);
export const descriptionSchema = z.string().max(MAX_DESCRIPTION);

// The start of the year 10000, which no syslog timestamp can say.
const time = z.number().min(0).lt(253_402_300_800_000);
const count = z.int().min(0);
const ticket = z.custom<Uint8Array>(
  (bytes) => bytes instanceof Uint8Array && bytes.length === TICKET_SIZE,
);

/** What every message says of itself. `sender` is one run of one node, and counts its `seq`. */
export const originSchema = z.object({
  sender: z.string().regex(/^[\w-]{1,32}$/),
  seq: count,
  sent: time,
  node: z.string().min(1).max(255),
  host: z.string().max(255),
});

/** The fields of each type of message. A type's place here is its number on the wire. */
export const BODY_SCHEMAS = {
  heartbeat: z.object({
    level: z.enum(STATUS_LEVELS),
    heartbeatInterval: intervalSchema,
    refreshInterval: intervalSchema,
    /** How many events and templates a refresh holds. */
    stored: count,
    /** How many causal events were over the rate. */
    dropped: count,
  }),
  goodbye: z.object({}),
  event: z.object({
    application: nameSchema,
    id: idSchema,
    priority: z.enum(STATUS_PRIORITIES),
    time,
    created: time,
    causal: z.boolean(),
    refresh: z.boolean(),
    payload: z.unknown().optional(),
  }),
  forget: z.object({ application: nameSchema, id: idSchema }),
  template: z.object({
    application: nameSchema,
    applicationDescription: descriptionSchema,
    version: z.string().max(MAX_NAME),
    name: nameSchema,
    description: descriptionSchema,
    ids: z.array(idSchema).max(MAX_PATTERNS),
  }),
  process: z.object({
    application: nameSchema,
    name: nameSchema,
    pid: descriptionSchema,
    /** Why it ended, once it has. */
    reason: descriptionSchema.optional(),
  }),
  listen: z.object({ ticket }),
  ticket: z.object({ ticket }),
  set_level: z.object({ target: z.string().max(512), level: z.enum(STATUS_LEVELS) }),
};

export type MessageType = keyof typeof BODY_SCHEMAS;
export type Origin = z.output<typeof originSchema>;
export type Body<Type extends MessageType> = z.output<(typeof BODY_SCHEMAS)[Type]>;

/** A message as it comes off the bus. */
export interface BusMessage<Type extends MessageType = MessageType> {
  readonly origin: Origin;
  readonly body: Body<Type>;
  /** The bytes that `origin` and `body` were read from. */
  readonly content: Uint8Array;
}

/** Something that a source has told of. Times are by the source's clock. */
export interface StatusEvent extends Body<'event'> {
  readonly node: string;
  readonly host: string;
}

/** The event in a message. */
export function eventOf({ origin: { node, host }, body }: BusMessage<'event'>): StatusEvent {
  return { node, host, ...body };
}

/** Whether an operator's word for nodes means this one: `all`, its name, or `name@host`. */
export function isMeant(word: string, { node, host }: Pick<Origin, 'node' | 'host'>): boolean {
  return word === 'all' || word === node || word === `${node}@${host}`;
}
