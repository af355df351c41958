import {
  ask,
  button,
  empty,
  field,
  formatCount,
  h,
  patch,
  search,
  select,
  Table,
  type View,
} from '../../../browser/index.js';
import type { EmitterRow, Latest, Severity, TraceRow } from '../wire.js';
import { COLUMNS, details, SEVERITIES, severityTag } from './presentation.js';
import { emitterTree, isIn, type Scope } from './tree.js';

const FIRST_ROWS = 500;
const MOST_ROWS = 10_000;
const TYPING_PAUSE = 250;
const FILTERS = ['category', 'name', 'severities', 'text'];
const FORMATS = { pdf: 'PDF report', text: 'Text', traces: '.traces file', jsonl: 'JSON lines' };

class TracesPage {
  readonly #view: View;
  readonly #table: Table<TraceRow>;
  readonly #tree = h('nav', { class: 'card tree', 'aria-label': 'Emitters' });
  readonly #severities = h('div', { class: 'toolbar', role: 'group', 'aria-label': 'Severities' });
  readonly #commands = h('div', { class: 'toolbar commands' });
  readonly #details = h('aside', { class: 'card', 'aria-label': 'Details', hidden: true });
  readonly #folded = new Set<string>();
  readonly #reload: () => void;
  #emitters: EmitterRow[] = [];
  /** Newest first. */
  #rows: TraceRow[] = [];
  /** Where the last reply ended, so that a search reads each trace once. */
  #seen: Pick<Latest, 'next' | 'origin'> | undefined;
  #limit = FIRST_ROWS;
  #isPaused = false;
  #typing: number | undefined;

  constructor(view: View) {
    this.#view = view;
    this.#table = new Table({
      label: 'Traces',
      columns: COLUMNS,
      key: ({ number }) => number,
      empty: () => this.#empty(),
      onSelect: () => this.#showActive(),
    });
    const box = search('Search the traces', (text) => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.#filterBy({ text }), TYPING_PAUSE);
    });
    box.value = view.param('text') ?? '';
    view.signal.addEventListener('abort', () => clearTimeout(this.#typing));
    view.toolbar.append(box);
    const list = h('div', { class: 'list' }, this.#table.element, this.#details);
    view.root.append(
      h('div', { class: 'toolbar' }, this.#severities, this.#commands),
      h('div', { class: 'split' }, this.#tree, list),
    );
    this.#reload = view.live<Latest>(
      () => this.#nextRequest(),
      (latest) => this.#onLatest(latest),
    );
    const onEmitters = (emitters: EmitterRow[]): void => {
      this.#emitters = emitters;
      this.#render();
    };
    view.live('/api/traces/emitters', onEmitters, 2000);
    this.#table.element.focus();
  }

  get #scope(): Scope {
    return { category: this.#view.param('category'), name: this.#view.param('name') };
  }

  get #chosen(): Severity[] {
    const names = this.#view.param('severities')?.split(',') ?? [];
    return SEVERITIES.filter((severity) => names.includes(severity));
  }

  #query(more: Record<string, string>): URLSearchParams {
    const query = new URLSearchParams(more);
    for (const key of FILTERS) {
      const value = this.#view.param(key);
      if (value) query.set(key, value);
    }
    return query;
  }

  #nextRequest(): string | undefined {
    if (this.#isPaused) return undefined;
    const query = this.#query({ limit: `${this.#limit}`, since: `${this.#seen?.next ?? 0}` });
    return `/api/traces?${query}`;
  }

  #onLatest({ traces, next, origin }: Latest): void {
    if (this.#isPaused) return;
    const seen = this.#seen;
    if (seen && (seen.origin !== origin || seen.next > next)) return this.#startOver();
    this.#seen = { next, origin };
    this.#rows = [...traces]
      .reverse()
      .concat(seen ? this.#rows : [])
      .slice(0, this.#limit);
    this.#table.setRows(this.#rows);
    this.#render();
  }

  #filterBy(changes: Record<string, string | undefined>): void {
    for (const [key, value] of Object.entries(changes)) this.#view.setParam(key, value);
    this.#limit = FIRST_ROWS;
    this.#startOver();
  }

  #startOver(): void {
    this.#seen = undefined;
    this.#table.select(undefined);
  }

  // A trace that is being read must not scroll away.
  #showActive(): void {
    const trace = this.#table.active;
    this.#details.hidden = trace === undefined;
    if (trace) patch(this.#details, details(trace));
    this.#pause(trace !== undefined);
  }

  #pause(isPaused: boolean): void {
    this.#isPaused = isPaused;
    if (!isPaused) this.#reload();
    this.#render();
  }

  #render(): void {
    const tree = emitterTree(this.#emitters, {
      chosen: this.#scope,
      folded: this.#folded,
      choose: ({ category, name }) => this.#filterBy({ category, name }),
      fold: (category) => {
        if (!this.#folded.delete(category)) this.#folded.add(category);
        this.#render();
      },
    });
    patch(this.#tree, tree);
    patch(
      this.#severities,
      SEVERITIES.map((severity) => this.#severityButton(severity)),
    );
    const isFull = this.#rows.length === this.#limit;
    const count = formatCount(this.#rows.length);
    patch(
      this.#commands,
      h('span', { class: 'muted' }, isFull ? `The latest ${count}` : `${count} shown`),
      isFull && this.#limit < MOST_ROWS && button('Show more', () => this.#showMore()),
      this.#isPaused
        ? button('Follow again', () => this.#table.select(undefined), { class: 'primary' })
        : button('Pause', () => this.#pause(true)),
      button('Export', () => this.#export()),
    );
  }

  #severityButton(severity: Severity): HTMLElement {
    const inScope = this.#emitters.filter((emitter) => isIn(this.#scope, emitter));
    const count = inScope.reduce((sum, { counts }) => sum + counts[severity], 0);
    const toggle = (): void => {
      const chosen = new Set(this.#chosen);
      if (!chosen.delete(severity)) chosen.add(severity);
      this.#filterBy({ severities: [...chosen].join() });
    };
    const props = { 'aria-pressed': String(this.#chosen.includes(severity)) };
    return button([severityTag(severity), formatCount(count)], toggle, props);
  }

  #showMore(): void {
    this.#limit = Math.min(this.#limit * 5, MOST_ROWS);
    this.#startOver();
  }

  #export(): Promise<boolean> {
    const choice = select('Format', FORMATS);
    const submit = (): Promise<void> => {
      const format = choice.value;
      const path = `/api/traces/export?${this.#query({ format })}`;
      return this.#view.api.download(path, `traces.${format === 'text' ? 'txt' : format}`);
    };
    const note = h('p', { class: 'muted' }, 'All traces that match, not only those in the list.');
    const content = [note, field('Format', choice)];
    return ask({ title: 'Export traces', content, action: 'Download', submit });
  }

  #empty(): HTMLElement {
    if (this.#query({}).size > 0) return empty('No trace matches', 'All traces were searched.');
    return empty('No traces yet', 'What any node emits through vakt.traces shows here.');
  }
}

/** The traces of all nodes, newest first, beside the tree of their emitters. */
export default function traces(view: View): void {
  new TracesPage(view);
}
