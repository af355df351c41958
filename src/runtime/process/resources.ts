import type { ChildProcess } from 'node:child_process';
import { badarg } from './checks.js';

/** Something that a process can own. A function is called; anything else is shut its own way. */
export type Resource =
  | (() => unknown)
  | Pick<ChildProcess, 'kill'>
  | { destroy(): unknown }
  | { close(): unknown }
  | { terminate(): unknown }
  | { abort(): unknown }
  | { cancel(): unknown }
  | Disposable
  | AsyncDisposable;

type Methods = Partial<Record<string | symbol, () => unknown>>;

const CLOSERS = [
  'kill',
  'destroy',
  'close',
  'terminate',
  'abort',
  'cancel',
  Symbol.asyncDispose,
  Symbol.dispose,
];

function closerOf(resource: Resource): (() => unknown) | undefined {
  if (typeof resource === 'function') return resource;
  const closers = CLOSERS.map((name) => (resource as Methods | undefined)?.[name]);
  return closers.find((closer) => typeof closer === 'function');
}

/** Refuses what could not be released when the time comes. */
export function checkResource(resource: Resource): void {
  if (closerOf(resource)) return;
  throw badarg('A resource is a function, or has a method such as close or destroy', resource);
}

/** Shuts a resource. The result may be a promise of its closing. */
export function release(resource: Resource): unknown {
  const closing = closerOf(resource)?.call(resource);
  // An HTTP server that is closed stays up for as long as its clients keep their connections.
  (resource as Methods).closeAllConnections?.();
  return closing;
}
