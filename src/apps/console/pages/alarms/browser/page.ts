import {
  button,
  type Child,
  empty,
  formatCount,
  h,
  patch,
  SEVERITIES,
  search,
  select,
  severityBadge,
  Table,
  type View,
} from '../../../browser/index.js';
import type { AlarmRow, Severity } from '../../../wire.js';
import { type ActionName, labelOf, perform } from './actions.js';
import { byUrgency, Filter, isWaiting, STATES } from './filter.js';
import { History } from './history.js';
import { alarmColumns, alarmDetails } from './presentation.js';

/** A key, and the action that it stands for with these alarms selected. */
const COMMANDS: [key: string, actionFor: (alarms: AlarmRow[]) => ActionName][] = [
  ['a', (alarms) => (allHave(alarms, 'acknowledged') ? 'unacknowledge' : 'acknowledge')],
  ['s', (alarms) => (allHave(alarms, 'shelved') ? 'unshelve' : 'shelve')],
  ['c', () => 'clear'],
];

function allHave(alarms: AlarmRow[], mark: 'acknowledged' | 'shelved'): boolean {
  return alarms.length > 0 && alarms.every((alarm) => alarm[mark]);
}

class AlarmsPage {
  readonly #view: View;
  readonly #filter = new Filter();
  readonly #table: Table<AlarmRow>;
  readonly #tiles = new Map<Severity, HTMLElement>();
  readonly #summary = h('span', { class: 'muted summary' });
  readonly #commands = h('div', { class: 'toolbar' });
  readonly #facts = h('div');
  readonly #history: History;
  readonly #details = h('aside', { class: 'card details', 'aria-label': 'Details', hidden: true });
  #shown = 0;

  constructor(view: View) {
    this.#view = view;
    this.#history = new History(view);
    this.#details.append(this.#facts, this.#history.element);
    this.#table = new Table({
      label: 'Active alarms',
      columns: alarmColumns(() => view.api.now()),
      isMultiple: true,
      key: ({ index }) => index,
      rowClass: (alarm) => (isWaiting(alarm) ? 'waiting' : 'handled'),
      empty: () => this.#empty(),
      onSelect: () => this.#renderSelection(),
    });
  }

  open(): void {
    const view = this.#view;
    view.toolbar.append(...this.#filterControls());
    view.root.append(
      h(
        'div',
        { class: 'stats' },
        SEVERITIES.map((severity) => this.#tile(severity)),
      ),
      h('div', { class: 'toolbar' }, this.#commands, this.#summary),
      h('div', { class: 'split' }, this.#table.element, this.#details),
    );
    for (const [key, actionFor] of COMMANDS) view.onKey(key, () => this.#act(actionFor));
    view.feed.addEventListener('change', () => this.#render(), { signal: view.signal });
    const ages = setInterval(() => this.#table.redraw(), 1000);
    view.signal.addEventListener('abort', () => clearInterval(ages));
    this.#render();
    this.#table.element.focus();
  }

  #filterControls(): HTMLElement[] {
    const filter = this.#filter;
    const change = (field: 'text' | 'state') => (value: string) => {
      filter[field] = value;
      this.#view.setParam(field, value);
      this.#render();
    };
    const text = search('Filter alarms', change('text'));
    const state = select('State', STATES, change('state'));
    text.value = filter.text = this.#view.param('text') ?? filter.text;
    state.value = filter.state = this.#view.param('state') ?? filter.state;
    text.addEventListener('keydown', ({ key }) => {
      if (key === 'Enter' || key === 'ArrowDown') this.#table.element.focus();
    });
    return [text, state];
  }

  #tile(severity: Severity): HTMLElement {
    const { severities } = this.#filter;
    if (this.#view.param('severity')?.split(',').includes(severity)) severities.add(severity);
    const toggle = (): void => {
      if (!severities.delete(severity)) severities.add(severity);
      this.#view.setParam('severity', [...severities].join());
      this.#render();
    };
    const tile = button('', toggle, { class: 'stat', style: { '--tone': `var(--${severity})` } });
    this.#tiles.set(severity, tile);
    return tile;
  }

  #render(): void {
    const all = [...this.#view.feed.alarms.values()];
    for (const [severity, tile] of this.#tiles) {
      const alarms = all.filter((alarm) => alarm.severity === severity);
      const waiting = alarms.filter(isWaiting).length;
      tile.ariaPressed = String(this.#filter.severities.has(severity));
      tile.dataset.state = waiting > 0 ? 'waiting' : alarms.length > 0 ? 'handled' : 'none';
      const total = h('strong', {}, formatCount(alarms.length));
      const fresh = waiting > 0 && ` ${formatCount(waiting)} new`;
      patch(tile, severityBadge(severity), h('span', { class: 'figures' }, total, fresh));
    }
    const rows = this.#filter.apply(all).sort(byUrgency);
    this.#shown = rows.length;
    this.#table.setRows(rows);
    this.#renderSelection();
  }

  #renderSelection(): void {
    const { selected, active } = this.#table;
    const total = this.#view.feed.alarms.size;
    patch(
      this.#summary,
      selected.length > 1 && `${formatCount(selected.length)} selected · `,
      this.#shown < total && `${formatCount(this.#shown)} of `,
      `${formatCount(total)} active`,
    );
    const commands = COMMANDS.map(([key, actionFor]) => {
      const label = [labelOf(actionFor(selected)), h('kbd', { 'aria-hidden': 'true' }, key)];
      const props = { disabled: selected.length === 0, 'aria-keyshortcuts': key };
      return button(label, () => this.#act(actionFor), props);
    });
    patch(this.#commands, commands);
    this.#details.hidden = active === undefined;
    this.#history.show(active);
    if (active === undefined) return;
    const closing = { class: 'quiet', 'aria-label': 'Close the details' };
    const close = button('✕', () => this.#table.select(undefined), closing);
    patch(this.#facts, h('h2', {}, active.name, close), alarmDetails(active));
  }

  async #act(actionFor: (alarms: AlarmRow[]) => ActionName): Promise<void> {
    const { selected, active } = this.#table;
    if (selected.length === 0) return;
    if (await perform(this.#view, actionFor(selected), selected)) this.#table.select(active?.index);
    this.#table.element.focus();
  }

  #empty(): Child {
    const { link, alarms } = this.#view.feed;
    if (alarms.size > 0) return empty('No alarm matches', 'Widen the filter to see the others.');
    if (link === 'live') return empty('No active alarms', 'One that is raised shows here at once.');
    return empty('The alarms are not known', 'They show as soon as the node tells of them.');
  }
}

/** The active alarms: counts by severity, the list, and what can be done about them. */
export default function alarms(view: View): void {
  new AlarmsPage(view).open();
}
