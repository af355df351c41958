import { describe, type Node, VaktError } from '../../runtime/index.js';

/** A user's listener, made to run after the bus is done, and to have its failures logged. */
export function shielded<Value>(
  node: Node,
  listener: (value: Value) => unknown,
): (value: Value) => void {
  if (typeof listener !== 'function') {
    throw new VaktError('badarg', `A listener is a function, not ${describe(listener)}.`);
  }
  return (value) => {
    Promise.resolve(value)
      .then(listener)
      .catch((error) => node.logger.error(`A status listener failed: ${describe(error)}`));
  };
}
