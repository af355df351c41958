/** What tells a row from all others. */
export type Key = string | number;

/** The row that the keyboard is at, and the rows that are marked. */
export class Selection {
  active: Key | undefined;
  marked = new Set<Key>();
  /** Where a range starts. */
  #anchor: Key | undefined;

  /** Goes to a row, and drops the marks. */
  moveTo(key: Key | undefined): void {
    this.active = key;
    this.#anchor = key;
    this.marked = new Set();
  }

  /** Goes to a row, and leaves the marks. */
  visit(key: Key): void {
    this.active = key;
    this.#anchor = key;
  }

  /** Goes to a row, and marks or unmarks it. */
  toggle(key: Key): void {
    this.visit(key);
    if (!this.marked.delete(key)) this.marked.add(key);
  }

  /** Marks all rows from the last one gone to up to this one. */
  extendTo(key: Key, keys: readonly Key[]): void {
    this.#anchor ??= key;
    const ends = [keys.indexOf(this.#anchor), keys.indexOf(key)];
    this.marked = new Set(keys.slice(Math.min(...ends), Math.max(...ends) + 1));
    this.active = key;
  }

  /** Forgets the rows that are gone, so that nothing out of sight is acted on. */
  keepOnly(keys: readonly Key[]): void {
    if (this.active === undefined && this.marked.size === 0) return;
    const present = new Set<Key | undefined>(keys);
    this.marked = new Set([...this.marked].filter((key) => present.has(key)));
    if (!present.has(this.active)) this.active = undefined;
    if (!present.has(this.#anchor)) this.#anchor = this.active;
  }
}
