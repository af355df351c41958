import {
  button,
  type Child,
  type Column,
  empty,
  formatCount,
  formatTime,
  h,
  patch,
  search,
  Table,
  type Tone,
  tag,
  type View,
} from '../../../browser/index.js';
import type { Farm, FarmEvent, FarmNode, FarmProcess } from '../wire.js';

const CUT = 'There are more events than can be shown. Choose a node or a template.';
const STATE_TONES: Record<FarmNode['state'], Tone> = {
  up: 'good',
  lost: 'critical',
  stopped: 'muted',
  off: 'muted',
};
/** Gravest first. */
const PRIORITY_TONES: Record<string, Tone> = {
  emergency: 'critical',
  alert: 'critical',
  critical: 'critical',
  error: 'major',
  warning: 'minor',
  notice: 'accent',
  info: 'muted',
  debug: 'muted',
};

const COLUMNS: Column<FarmEvent>[] = [
  {
    title: 'Id',
    cell: ({ id }) => h('span', { class: 'mono', title: id }, id),
    sortBy: ({ id }) => id,
  },
  { title: 'Node', width: '8rem', cell: ({ node }) => node, sortBy: ({ node }) => node },
  {
    title: 'Application',
    width: '8rem',
    cell: ({ application }) => application,
    sortBy: ({ application }) => application,
  },
  {
    title: 'Priority',
    width: '7rem',
    cell: ({ priority }) => tag(priority, PRIORITY_TONES[priority]),
    sortBy: ({ priority }) => Object.keys(PRIORITY_TONES).indexOf(priority),
  },
  {
    title: 'Value',
    width: 'minmax(10rem, 1.6fr)',
    cell: ({ value }) => h('span', { class: 'mono', title: value }, value),
  },
  {
    title: 'Updated',
    width: '11rem',
    cell: ({ time }) => formatTime(time),
    sortBy: ({ time }) => time,
  },
];

function fullName({ node, host }: Pick<FarmNode, 'node' | 'host'>): string {
  return `${node}@${host}`;
}

function processLine(processes: readonly FarmProcess[]): Child {
  if (processes.length === 0) return undefined;
  const gone = processes.filter(({ state }) => state !== 'up');
  if (gone.length === 0) return h('span', {}, `Processes up: ${formatCount(processes.length)}`);
  return h(
    'span',
    { class: 'fault' },
    `Down: ${gone
      .slice(0, 5)
      .map(({ name }) => name)
      .join(', ')}`,
  );
}

function nodeFacts(node: FarmNode, { processes }: Farm): Child {
  const { state, host, level, ids, dropped, since } = node;
  const dropping = dropped > 0 ? `, ${formatCount(dropped)} dropped` : '';
  return [
    h('span', { class: 'name' }, h('b', {}, node.node), tag(state, STATE_TONES[state])),
    h('span', {}, `${host}, since ${formatTime(since)}`),
    state === 'up' && h('span', {}, `Level ${level}, ids: ${formatCount(ids)}${dropping}`),
    processLine(processes.filter((process) => fullName(process) === fullName(node))),
  ];
}

function aboutTemplate({ templates }: Farm, chosen: string | undefined): Child {
  return templates
    .filter(({ name }) => name === chosen)
    .map(({ application, description, ids }) =>
      h(
        'div',
        {},
        `${application}: ${description}. Ids: `,
        h('span', { class: 'mono' }, ids.join(', ')),
      ),
    );
}

/** The nodes on the bus, and the latest events of the chosen node and template. */
export default function status(view: View): void {
  const nodes = h('div', { class: 'stats' });
  const templates = h('div', {
    class: 'toolbar templates',
    role: 'group',
    'aria-label': 'Templates',
  });
  const about = h('div', { class: 'muted' });
  const table = new Table<FarmEvent>({
    label: 'Status events',
    columns: COLUMNS,
    key: (event) => JSON.stringify([fullName(event), event.application, event.id]),
    empty: () => empty('No events', 'What the nodes refresh shows here within one refresh.'),
  });
  let events: readonly FarmEvent[] = [];
  let wanted = '';
  const showEvents = (): void => {
    const textOf = ({ id, node, application, value }: FarmEvent): string =>
      `${id} ${node} ${application} ${value}`.toLowerCase();
    table.setRows(events.filter((event) => textOf(event).includes(wanted)));
  };
  const choice = (param: string, value: string | undefined, label: Child, kind?: string): Child => {
    const isChosen = view.param(param) === value;
    const choose = (): void => {
      view.setParam(param, isChosen ? undefined : value);
      reload();
    };
    return button(label, choose, { class: kind, 'aria-pressed': String(isChosen) });
  };
  const path = (): string => {
    const query = new URLSearchParams({ node: view.param('node') ?? 'all' });
    const template = view.param('template');
    if (template) query.set('template', template);
    return `/api/status?${query}`;
  };
  const reload = view.live<Farm>(path, (farm) => {
    const names = new Set(farm.templates.map(({ name }) => name));
    patch(
      nodes,
      farm.nodes.map((node) => choice('node', fullName(node), nodeFacts(node, farm), 'stat')),
    );
    patch(
      templates,
      choice('template', undefined, 'All ids'),
      [...names].map((name) => choice('template', name, name)),
    );
    patch(about, aboutTemplate(farm, view.param('template')), farm.isCut && CUT);
    events = farm.events;
    showEvents();
  });
  view.toolbar.append(
    search('Search the events', (text) => {
      wanted = text.toLowerCase();
      showEvents();
    }),
  );
  view.root.append(nodes, templates, about, table.element);
}
