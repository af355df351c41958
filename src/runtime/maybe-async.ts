/** A result that a callback may give at once, at no cost of a promise, or later. */
export type MaybeAsync<T> = T | PromiseLike<T>;

/** Whether a callback's result is still to come. */
export function isPending<T>(result: MaybeAsync<T>): result is PromiseLike<T> {
  return (
    typeof result === 'object' &&
    result !== null &&
    typeof (result as PromiseLike<T>).then === 'function'
  );
}

/** Applies `next` to a result: at once if it is there, else when it comes. */
export function andThen<T, U>(
  result: MaybeAsync<T>,
  next: (value: T) => MaybeAsync<U>,
): MaybeAsync<U> {
  return isPending(result) ? result.then(next) : next(result);
}
