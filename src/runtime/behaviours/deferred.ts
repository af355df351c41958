import type { Call } from '../process/call.js';

/** A reply that is still owed. If the server ends first, the caller fails with its reason. */
export class Deferred<Reply> {
  /** Carries the type of the reply, and has no value. */
  declare readonly reply?: Reply;
  readonly #call: Call;

  /** @internal */
  constructor(call: Call) {
    this.#call = call;
  }

  /** Answers the call. Nothing happens if it is already answered, or timed out. */
  resolve(reply: Reply): void {
    this.#call.resolve(reply);
  }

  /** Rejects the call. */
  reject(error: unknown): void {
    this.#call.reject(error);
  }
}
