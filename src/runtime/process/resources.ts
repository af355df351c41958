import type { ChildProcess } from 'node:child_process';

/** Something that a process can own. A function is called; anything else is shut its own way. */
export type Resource =
  | (() => unknown)
  | Pick<ChildProcess, 'kill'>
  | { destroy(): unknown }
  | { close(): unknown }
  | { abort(): unknown }
  | { cancel(): unknown }
  | Disposable
  | AsyncDisposable;

type Methods = Partial<Record<string | symbol, () => unknown>>;

/** Shuts a resource. The result may be a promise of its closing. */
export function release(resource: Resource): unknown {
  if (typeof resource === 'function') return resource();
  const methods = resource as Methods;
  const names = [
    'kill',
    'destroy',
    'close',
    'abort',
    'cancel',
    Symbol.asyncDispose,
    Symbol.dispose,
  ];
  const closing = methods[names.find((name) => typeof methods[name] === 'function') ?? '']?.();
  // An HTTP server that is closed stays up for as long as its clients keep their connections.
  methods.closeAllConnections?.();
  return closing;
}
