import { describe } from '../../../runtime/index.js';
import {
  formatStatusId,
  type StatusEvent,
  type StatusNode,
  type StatusPriority,
  type StatusProcess,
  type StatusTemplate,
} from '../../status/index.js';
import { Listing, type Style, timeText } from '../listing.js';

const PRIORITY_STYLES: Partial<Record<StatusPriority, Style>> = {
  emergency: 'red',
  alert: 'red',
  critical: 'red',
  error: 'red',
  warning: 'yellow',
  debug: 'dim',
};
const STATE_STYLES: Record<string, Style> = {
  lost: 'red',
  down: 'red',
  stopped: 'dim',
  off: 'dim',
};

type Place = Pick<StatusNode, 'node' | 'host'>;

/** Names nodes briefly: the host is told only where the name would not do. */
function namer(places: readonly Place[]): (place: Place) => string {
  const hosts = new Map(places.map(({ node, host }) => [node, host]));
  const shared = new Set(
    places.flatMap(({ node, host }) => (hosts.get(node) === host ? [] : node)),
  );
  return ({ node, host }) => (shared.has(node) ? `${node}@${host}` : node);
}

/** Nodes with their states. */
export function nodeTable(nodes: readonly StatusNode[]): Listing<StatusNode> {
  return Listing.with(nodes, {
    cells: ({ node, host, state, since, level, ids, dropped }) => ({
      node,
      host,
      state,
      since: timeText(since),
      level,
      ids,
      dropped,
    }),
    style: ({ state }) => STATE_STYLES[state],
    empty: 'No node has been heard.',
  });
}

/** Processes with their states. */
export function processTable(processes: readonly StatusProcess[]): Listing<StatusProcess> {
  const nameOf = namer(processes);
  return Listing.with(processes, {
    cells: (process) => {
      const { name, application, pid, state, reason } = process;
      return { process: name, node: nameOf(process), application, pid, state, reason };
    },
    style: ({ state }) => STATE_STYLES[state],
    empty: 'No process has a heartbeat.',
  });
}

/** Templates with their applications. */
export function templateTable(templates: readonly StatusTemplate[]): Listing<StatusTemplate> {
  const nameOf = namer(templates);
  return Listing.with(templates, {
    cells: (template) => ({
      template: template.name,
      node: nameOf(template),
      application: `${template.application} ${template.version}`.trim(),
      'application is': template.applicationDescription,
      shows: template.description,
      ids: template.ids.map(formatStatusId).join(', '),
    }),
    empty: 'No templates.',
  });
}

/** The ids of events, without their values. */
export function idTable(events: readonly StatusEvent[]): Listing<Place> {
  const nameOf = namer(events);
  const ids = events.map(({ id, node, host, application, refresh }) => ({
    id,
    node,
    host,
    application,
    refresh,
  }));
  return Listing.with(ids, {
    cells: (row) => ({
      id: formatStatusId(row.id),
      node: nameOf(row),
      application: row.application,
      kept: row.refresh ? 'refreshed' : 'as last heard',
    }),
    empty: 'No ids.',
  });
}

/** Events with their values. A time of today is told without its date. */
export function eventTable(events: readonly StatusEvent[], now: number): Listing<StatusEvent> {
  const nameOf = namer(events);
  const today = timeText(now).slice(0, 11);
  const when = (time: number): string => timeText(time).replace(today, '');
  return Listing.with(events, {
    cells: (event) => ({
      id: formatStatusId(event.id),
      node: nameOf(event),
      priority: event.priority,
      created: when(event.created),
      updated: when(event.time),
      value: valueText(event),
    }),
    style: ({ priority }) => PRIORITY_STYLES[priority],
    empty: 'No events.',
  });
}

function valueText({ payload }: StatusEvent): string {
  return payload === undefined ? '' : describe(payload);
}

/** An event as a line of a stream. */
export function eventLine(event: StatusEvent): string {
  const { time, node, application, priority, id } = event;
  const words = [timeText(time), node, application, priority, formatStatusId(id), valueText(event)];
  return describe(words.join(' ').trimEnd());
}

/** A node's coming or going as a line of a stream. */
export function nodeLine({ node, host, state, since }: StatusNode): string {
  return describe(`${timeText(since)} ${node}@${host} ${state === 'up' ? 'found' : state}`);
}
