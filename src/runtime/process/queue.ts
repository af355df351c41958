/** First in, first out, on a ring that grows: unlike an array's, a `shift` moves nothing. */
export class Queue<T> {
  length = 0;
  /** Its size is a power of two. */
  #ring: (T | undefined)[] = [undefined];
  #head = 0;

  push(item: T): void {
    if (this.length === this.#ring.length) this.#grow();
    this.#ring[this.#slot(this.length++)] = item;
  }

  shift(): T | undefined {
    if (this.length === 0) return undefined;
    const item = this.#ring[this.#head];
    this.#ring[this.#head] = undefined;
    this.#head = this.#slot(1);
    this.length--;
    return item;
  }

  /** Swaps the item at a place in the queue with the first one. */
  promote(place: number): void {
    const ring = this.#ring;
    const slot = this.#slot(place);
    [ring[this.#head], ring[slot]] = [ring[slot], ring[this.#head]];
  }

  #slot(place: number): number {
    return (this.#head + place) & (this.#ring.length - 1);
  }

  // A full ring twice over holds the queue in order from the same head.
  #grow(): void {
    const size = this.#ring.length;
    this.#ring = this.#ring.concat(this.#ring);
    this.#ring.fill(undefined, 0, this.#head).fill(undefined, this.#head + size);
  }
}
