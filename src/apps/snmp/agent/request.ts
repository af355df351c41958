import { type Clock, isPending, type MaybeAsync, VaktError } from '../../../runtime/index.js';
import type { Principal, View } from './access.js';
import type { Change, RequestInfo } from './instrumentation.js';

/** One request on its way through the agent. */
export class Request implements RequestInfo {
  readonly principal: Principal | undefined;
  readonly view: View;
  readonly context: string;
  changes: readonly Change[] = [];
  /** The varbind at work, from 0: the one to blame for a failure. */
  position = 0;
  readonly #clock: Clock;
  readonly #timeout: number;
  #memo: Map<object, unknown> | undefined;

  constructor(
    principal: Principal | undefined,
    view: View,
    clock: Clock,
    timeout: number,
    context = '',
  ) {
    this.context = context;
    this.principal = principal;
    this.view = view;
    this.#clock = clock;
    this.#timeout = timeout;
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

  /** A callback's result, which fails if it takes too long. */
  bounded<T>(result: MaybeAsync<T>): MaybeAsync<T> {
    if (!isPending(result)) return result;
    return new Promise<T>((resolve, reject) => {
      const timer = this.#clock.after(this.#timeout, () =>
        reject(new VaktError('timeout', `it gave no answer within ${this.#timeout} ms`)),
      );
      void result.then(resolve, reject).then(() => timer.cancel());
    });
  }
}
