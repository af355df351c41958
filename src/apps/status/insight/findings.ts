import { readContent } from '../bus/datagram.js';
import { type Body, eventOf, type StatusEvent } from '../bus/messages.js';
import type { StatusLevel } from '../priority.js';
import type { Finding } from './answer.js';
import type { Collector, Known, StatusNodeState } from './collector.js';
import type { Kept } from './shelf.js';

/** A node that has been heard. */
export interface StatusNode {
  readonly node: string;
  readonly host: string;
  readonly state: StatusNodeState;
  /** When it came to that state. */
  readonly since: number;
  readonly level: StatusLevel;
  /** How many of its ids the collector has. */
  readonly ids: number;
  /** How many causal events it has dropped for being over its rate. */
  readonly dropped: number;
  /** False while the collector lacks some of what it refreshes. */
  readonly isComplete: boolean;
}

/** A template, and where it is from. */
export interface StatusTemplate extends Body<'template'> {
  readonly node: string;
  readonly host: string;
}

/** A process that has a heartbeat. One that is `down` has a reason; a `lost` one fell silent. */
export interface StatusProcess extends Body<'process'> {
  readonly node: string;
  readonly host: string;
  readonly state: 'up' | 'down' | 'lost';
}

function keptAs(collector: Collector, known: Known, wanted: Kept['type']): Kept[] {
  return collector.keptOf(known).filter(({ type }) => type === wanted);
}

/** What is known of a node. */
export function nodeOf(collector: Collector, known: Known): StatusNode {
  const { node, host, state, since } = known;
  const { level, dropped, stored } = known.heartbeat;
  const kept = collector.keptOf(known);
  const ids = kept.filter(({ type }) => type === 'event').length;
  const isComplete = state !== 'up' || kept.filter(({ isStored }) => isStored).length >= stored;
  return { node, host, state, since, level, ids, dropped, isComplete };
}

/** A node's templates. Like the rest, they are decoded one at a time. */
export function* templatesOf(
  collector: Collector,
  known: Known,
): Generator<Finding<StatusTemplate>> {
  const { node, host } = known;
  for (const { content } of keptAs(collector, known, 'template')) {
    const { body } = readContent('template', content);
    yield { item: { node, host, ...body }, bytes: content.length };
  }
}

/** A node's processes that have, or had, a heartbeat. */
export function* processesOf(
  collector: Collector,
  known: Known,
): Generator<Finding<StatusProcess>> {
  const { node, host } = known;
  for (const { content, heardAt } of keptAs(collector, known, 'process')) {
    const { body } = readContent('process', content);
    const living = collector.isOverdue(known, heardAt) ? 'lost' : 'up';
    const state = body.reason === undefined ? living : 'down';
    yield { item: { node, host, ...body, state }, bytes: content.length };
  }
}

/** The latest event of each of a node's ids. */
export function* eventsOf(collector: Collector, known: Known): Generator<Finding<StatusEvent>> {
  for (const { content, created } of keptAs(collector, known, 'event')) {
    const event = eventOf(readContent('event', content));
    yield { item: { ...event, created: created ?? event.created }, bytes: content.length };
  }
}
