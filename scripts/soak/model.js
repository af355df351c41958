import { inspect, isDeepStrictEqual } from 'node:util';

/** What the node must hold, by key. A key that it must not hold has the value `undefined`. */
export class Model {
  acknowledged = 0;
  unanswered = 0;
  #values = new Map();
  /** Changes that are under way, or that failed. Each may or may not have been made. */
  #doubts = new Map();

  get(key) {
    return this.#values.get(key);
  }

  /** A key in doubt is left alone until the next check, since its change may still land. */
  isInDoubt(key) {
    return this.#doubts.has(key);
  }

  /** Runs a request that gives `key` a value. Once it is answered, the node must keep that. */
  async change(key, value, request) {
    this.#doubts.set(key, value);
    try {
      await request();
    } catch (error) {
      this.unanswered++;
      throw error;
    }
    this.acknowledged++;
    this.#values.set(key, value);
    this.#doubts.delete(key);
  }

  /** Throws unless the node holds what it must. What it holds settles the doubts. */
  check(held) {
    const wrong = [];
    for (const key of new Set([...this.#values.keys(), ...held.keys()])) {
      const allowed = [this.get(key), ...(this.isInDoubt(key) ? [this.#doubts.get(key)] : [])];
      if (allowed.some((value) => isDeepStrictEqual(value, held.get(key)))) continue;
      const expected = allowed.map((value) => inspect(value)).join(' or ');
      wrong.push(`${key} is ${inspect(held.get(key))}, not ${expected}`);
    }
    if (wrong.length > 0) throw new Error(`The node differs from the model:\n${wrong.join('\n')}`);
    this.#values = new Map(held);
    this.#doubts.clear();
  }

  /** Stops following the keys that start with `prefix`. */
  forget(prefix) {
    for (const key of this.#values.keys()) if (key.startsWith(prefix)) this.#values.delete(key);
  }
}
