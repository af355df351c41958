import { type Clock, isPending, type MaybeAsync, VaktError } from '../../../runtime/index.js';
import type { Principal, View } from './access.js';
import type { Change, RequestInfo } from './instrumentation.js';
import type { Turns } from './turns.js';

/** How many holes and hidden objects a walk may step over before it lets the node do other work. */
const SKIPS_PER_TURN = 1000;

/** What all the requests of an agent run on. */
export interface Timing {
  readonly clock: Clock;
  /** Milliseconds for one callback. */
  readonly timeout: number;
  readonly turns: Turns;
}

/** One request on its way through the agent. */
export class Request implements RequestInfo {
  readonly principal: Principal | undefined;
  readonly view: View;
  readonly context: string;
  changes: readonly Change[] = [];
  /** The varbind at work, from 0: the one to blame for a failure. */
  position = 0;
  readonly #timing: Timing;
  #skips = 0;
  #memo: Map<object, unknown> | undefined;

  constructor(principal: Principal | undefined, view: View, timing: Timing, context = '') {
    this.context = context;
    this.principal = principal;
    this.view = view;
    this.#timing = timing;
  }

  /** SNMPv1 has no Counter64, and no exceptions. */
  get isV1(): boolean {
    return this.principal?.model === 'v1';
  }

  /** Computes something once a request for each `owner`. */
  once<T>(owner: object, compute: () => T): T {
    this.#memo ??= new Map();
    if (!this.#memo.has(owner)) this.#memo.set(owner, compute());
    return this.#memo.get(owner) as T;
  }

  /** Counts something that a walk steps over, and says whether it is time to `pause`. */
  skip(): boolean {
    return ++this.#skips % SKIPS_PER_TURN === 0;
  }

  /** Lets the node do other work. */
  pause(): Promise<void> {
    return this.#timing.turns.next();
  }

  /** A callback's result, which fails if it takes too long. */
  bounded<T>(result: MaybeAsync<T>): MaybeAsync<T> {
    if (!isPending(result)) return result;
    const { clock, timeout } = this.#timing;
    return new Promise<T>((resolve, reject) => {
      const timer = clock.after(timeout, () =>
        reject(new VaktError('timeout', `it gave no answer within ${timeout} ms`)),
      );
      void result.then(resolve, reject).then(() => timer.cancel());
    });
  }
}
