import { type Child, h, patch } from './dom.js';
import { type Key, Selection } from './selection.js';
import { button } from './widgets.js';

const ROW_HEIGHT = 34;
/** Rows are drawn in blocks, so that most scrolling draws nothing. */
const BLOCK = 5;

/** A column of a table. */
export interface Column<Row> {
  readonly title: string;
  /** A CSS grid track, such as `8rem`. By default the column shares what is left. */
  readonly width?: string;
  readonly isNumeric?: boolean;
  cell(row: Row): Child;
  /** Lets a click on the title sort by this. */
  sortBy?(row: Row): string | number;
}

/** What a table is made from. */
export interface TableOptions<Row> {
  /** Its name for a screen reader. */
  readonly label: string;
  readonly columns: readonly Column<Row>[];
  /** Lets many rows be marked at once. */
  readonly isMultiple?: boolean;
  key(row: Row): Key;
  /** What is shown when there are no rows. */
  empty(): Child;
  rowClass?(row: Row): string | undefined;
  /** Called when the operator has changed `active` or `selected`. */
  onSelect?(): void;
}

/** A sortable table for mouse and keyboard. It draws only the rows in sight. */
export class Table<Row> {
  readonly element: HTMLElement;
  readonly #options: TableOptions<Row>;
  readonly #id = `table-${Math.random().toString(36).slice(2)}`;
  readonly #head = h('div', { class: 'head', role: 'row', 'aria-rowindex': 1 });
  readonly #body = h('div', { class: 'body', role: 'rowgroup' });
  readonly #placeholder = h('div', { class: 'placeholder' });
  readonly #selection = new Selection();
  #given: readonly Row[] | undefined;
  #rows: readonly Row[] = [];
  #keys: readonly Key[] = [];
  #firstDrawn = 0;
  #order: { column: Column<Row>; direction: 1 | -1 } | undefined;

  constructor(options: TableOptions<Row>) {
    this.#options = options;
    const { label, columns, isMultiple } = options;
    const tracks = columns.map(({ width }) => width ?? 'minmax(6rem, 1fr)');
    const props = {
      class: 'table',
      role: 'grid',
      tabindex: 0,
      'aria-label': label,
      'aria-multiselectable': isMultiple && 'true',
      style: {
        '--tracks': [...(isMultiple ? ['2.25rem'] : []), ...tracks].join(' '),
        '--row-height': `${ROW_HEIGHT}px`,
      },
    };
    this.element = h('div', props, this.#head, this.#body, this.#placeholder);
    this.element.addEventListener('scroll', () => {
      if (this.#firstToDraw() !== this.#firstDrawn) this.redraw();
    });
    this.element.addEventListener('keydown', (event) => this.#onKey(event));
    // A live row may be replaced between the press and the release, and then there is no click.
    this.#body.addEventListener('mousedown', (event) => this.#onPress(event));
    new ResizeObserver(() => this.redraw()).observe(this.element);
  }

  /** The row that the keyboard is at. */
  get active(): Row | undefined {
    return this.#rows[this.#activePlace()];
  }

  /** The marked rows, or else the active one. */
  get selected(): Row[] {
    const { marked, active } = this.#selection;
    const chosen = marked.size > 0 ? marked : new Set([active]);
    return this.#rows.filter((row) => chosen.has(this.#options.key(row)));
  }

  /** Shows these rows, in this order unless the operator has chosen another. */
  setRows(rows: readonly Row[]): void {
    this.#given = rows;
    this.#rows = this.#order ? sorted(rows, this.#order.column, this.#order.direction) : rows;
    this.#keys = this.#rows.map((row) => this.#options.key(row));
    this.#selection.keepOnly(this.#keys);
    this.redraw();
  }

  /** Makes a row the active one, or none, and drops the marks. */
  select(key: Key | undefined): void {
    this.#selection.moveTo(key);
    this.#selected();
  }

  /** Draws the cells again, for those that show the time. */
  redraw(): void {
    const { element } = this;
    const count = this.#rows.length;
    this.#body.style.height = `${count * ROW_HEIGHT}px`;
    const first = this.#firstToDraw();
    this.#slideTo(first);
    const room = Math.min(element.clientHeight, innerHeight);
    const inSight = this.#rows.slice(first, first + Math.ceil(room / ROW_HEIGHT) + 3 * BLOCK);
    patch(
      this.#head,
      this.#checkAll(),
      this.#options.columns.map((column) => this.#title(column)),
    );
    patch(
      this.#body,
      inSight.map((row, at) => this.#row(row, first + at)),
    );
    patch(this.#placeholder, this.#given?.length === 0 && this.#options.empty());
    element.setAttribute('aria-rowcount', String(count + 1));
    element.setAttribute('aria-activedescendant', `${this.#id}-${this.#activePlace()}`);
  }

  #firstToDraw(): number {
    return Math.max(Math.floor(this.element.scrollTop / ROW_HEIGHT / BLOCK - 1) * BLOCK, 0);
  }

  /** Lines the drawn rows up with those to be drawn, so that `patch` keeps the common ones. */
  #slideTo(first: number): void {
    const body = this.#body;
    const shift = first - this.#firstDrawn;
    const count = Math.min(Math.abs(shift), body.childElementCount);
    for (let step = 0; step < count; step++) {
      if (shift > 0) body.firstChild?.remove();
      else body.prepend(h('div'));
    }
    body.style.paddingTop = `${first * ROW_HEIGHT}px`;
    this.#firstDrawn = first;
  }

  #activePlace(): number {
    const { active } = this.#selection;
    return active === undefined ? -1 : this.#keys.indexOf(active);
  }

  #checkAll(): Child {
    if (!this.#options.isMultiple) return undefined;
    const isAll = this.#rows.length > 0 && this.#selection.marked.size === this.#rows.length;
    const props = { role: 'checkbox', 'aria-label': 'Mark all', 'aria-checked': String(isAll) };
    const box = button('', () => this.#markAll(!isAll), { ...props, class: 'check', tabindex: -1 });
    return h('div', { role: 'columnheader' }, box);
  }

  #title(column: Column<Row>): HTMLElement {
    const direction = this.#order?.column === column ? this.#order.direction : undefined;
    const props = {
      role: 'columnheader',
      class: column.isNumeric && 'numeric',
      'aria-sort': direction && (direction === 1 ? 'ascending' : 'descending'),
    };
    const sort = (): void => {
      this.#order = direction === -1 ? undefined : { column, direction: direction ? -1 : 1 };
      this.setRows(this.#given ?? []);
      this.element.focus();
    };
    return h('div', props, column.sortBy ? button(column.title, sort) : column.title);
  }

  #row(row: Row, place: number): HTMLElement {
    const { columns, isMultiple, key, rowClass } = this.#options;
    const isMarked = this.#selection.marked.has(key(row));
    const isActive = this.#selection.active === key(row);
    const props = {
      role: 'row',
      id: `${this.#id}-${place}`,
      class: ['row', isActive && 'active', rowClass?.(row)].filter(Boolean).join(' '),
      'aria-rowindex': place + 2,
      'aria-selected': String(isMarked || (isActive && this.#selection.marked.size === 0)),
    };
    const check = h('span', { class: isMarked ? 'check checked' : 'check' });
    const cells = columns.map(({ cell, isNumeric }) =>
      h('div', { role: 'gridcell', class: isNumeric && 'numeric' }, cell(row)),
    );
    return h(
      'div',
      props,
      isMultiple && h('div', { role: 'gridcell', class: 'mark' }, check),
      cells,
    );
  }

  #onPress(event: MouseEvent): void {
    const target = event.target as Element;
    const key = this.#keys[Number(target.closest('.row')?.ariaRowIndex) - 2];
    if (key === undefined || event.button !== 0 || target.closest('a, button')) return;
    const { isMultiple } = this.#options;
    const isToggle = event.ctrlKey || event.metaKey || target.closest('.mark');
    if (isMultiple && event.shiftKey) this.#selection.extendTo(key, this.#keys);
    else if (isMultiple && isToggle) this.#selection.toggle(key);
    else this.#selection.moveTo(key);
    event.preventDefault();
    this.element.focus({ preventScroll: true });
    this.#selected();
  }

  #onKey(event: KeyboardEvent): void {
    if (event.target !== this.element) return;
    const { isMultiple } = this.#options;
    const { active } = this.#selection;
    const page = Math.floor(this.element.clientHeight / ROW_HEIGHT) - 1;
    const step = stepOf(event.key, page);
    if (step !== undefined) this.#move(step, event.shiftKey);
    else if (event.key === 'Escape') this.select(undefined);
    else if (isMultiple && event.key === 'a' && (event.ctrlKey || event.metaKey))
      this.#markAll(true);
    else if (isMultiple && event.key === ' ' && active !== undefined) {
      this.#selection.toggle(active);
      this.#selected();
    } else return;
    event.preventDefault();
  }

  #move(step: number, isExtending: boolean): void {
    const place = Math.max(Math.min(this.#activePlace() + step, this.#rows.length - 1), 0);
    const key = this.#keys[place];
    if (key === undefined) return;
    if (isExtending && this.#options.isMultiple) this.#selection.extendTo(key, this.#keys);
    else this.#selection.visit(key);
    const { element } = this;
    const lowest = (place + 2) * ROW_HEIGHT - element.clientHeight;
    element.scrollTop = Math.min(Math.max(element.scrollTop, lowest), place * ROW_HEIGHT);
    this.#selected();
  }

  #markAll(isMarked: boolean): void {
    this.#selection.marked = new Set(isMarked ? this.#keys : []);
    this.element.focus({ preventScroll: true });
    this.#selected();
  }

  #selected(): void {
    this.redraw();
    this.#options.onSelect?.();
  }
}

function stepOf(key: string, page: number): number | undefined {
  const lines = { ArrowDown: 1, j: 1, ArrowUp: -1, k: -1 };
  const leaps = { PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity };
  return new Map(Object.entries({ ...lines, ...leaps })).get(key);
}

function sorted<Row>(rows: readonly Row[], { sortBy }: Column<Row>, direction: number): Row[] {
  return rows
    .map((row) => ({ row, value: sortBy?.(row) ?? 0 }))
    .sort((a, b) => direction * (Number(a.value > b.value) - Number(a.value < b.value)))
    .map(({ row }) => row);
}
