import type { Call } from '../process/call.js';

/** A reply that is still owed. If the server ends first, the caller fails with its reason. */
export class Deferred<Reply> {
  declare readonly reply?: Reply;
  readonly #call: Call;
  readonly #owed: Set<Call>;

  constructor(call: Call, owed: Set<Call>) {
    this.#call = call;
    this.#owed = owed.add(call);
  }

  /** Answers the call. Nothing happens if it is already answered, or timed out. */
  resolve(reply: Reply): void {
    this.#owed.delete(this.#call);
    this.#call.resolve(reply);
  }

  /** Rejects the call. */
  reject(error: unknown): void {
    this.#owed.delete(this.#call);
    this.#call.reject(error);
  }
}
