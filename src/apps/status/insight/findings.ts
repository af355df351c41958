import { readContent } from '../bus/datagram.js';
import { type Body, eventOf, type StatusEvent } from '../bus/messages.js';
import type { StatusLevel } from '../priority.js';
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

export function nodeOf(collector: Collector, known: Known): StatusNode {
  const { node, host, state, since } = known;
  const { level, dropped, stored } = known.heartbeat;
  const kept = collector.keptOf(known);
  const ids = kept.filter(({ type }) => type === 'event').length;
  const isComplete = state !== 'up' || kept.filter(({ isStored }) => isStored).length >= stored;
  return { node, host, state, since, level, ids, dropped, isComplete };
}

export function templatesOf(collector: Collector, known: Known): StatusTemplate[] {
  const { node, host } = known;
  return keptAs(collector, known, 'template').map(({ content }) => ({
    node,
    host,
    ...readContent('template', content).body,
  }));
}

export function processesOf(collector: Collector, known: Known): StatusProcess[] {
  const { node, host } = known;
  return keptAs(collector, known, 'process').map(({ content, heardAt }) => {
    const { body } = readContent('process', content);
    const living = collector.isOverdue(known, heardAt) ? 'lost' : 'up';
    return { node, host, ...body, state: body.reason === undefined ? living : 'down' };
  });
}

/** The latest event of each of a node's ids. They are decoded one at a time. */
export function* eventsOf(collector: Collector, known: Known): Generator<StatusEvent> {
  for (const { content, created } of keptAs(collector, known, 'event')) {
    const event = eventOf(readContent('event', content));
    yield { ...event, created: created ?? event.created };
  }
}
