import type { Pid } from '../../process/pid.js';
import type { Routed, Signal } from '../../process/signals.js';

/** The links and monitors across one connection, so that its loss can fire them all. */
export class RemoteTies {
  readonly #links = new Map<string, { local: Pid; remote: Pid }>();
  /** The local processes that monitor remote ones, by this node's refs. */
  readonly #watchers = new Map<number, Pid>();
  /** The local processes that remote ones monitor, by the other node's refs. */
  readonly #watched = new Map<number, { local: Pid; remote: Pid }>();

  get size(): number {
    return this.#links.size + this.#watchers.size + this.#watched.size;
  }

  /** Notes a signal to the other node. Only a monitor or an exit can go to a name. */
  sent(to: Pid, signal: Signal): void {
    if (signal.type === 'monitor') this.#watchers.set(signal.ref, signal.from);
    else if (signal.type === 'demonitor') this.#watchers.delete(signal.ref);
    else if (signal.type === 'down') this.#watched.delete(signal.ref);
    else if (signal.type !== 'exit') this.#noteLink(signal.type, signal.from, to);
  }

  /** Notes a signal from the other node, and gives the process that it is for. */
  received(to: Pid, signal: Signal): Pid {
    if (signal.type === 'demonitor') {
      // The name that was monitored may have another owner by now.
      const watched = this.#watched.get(signal.ref);
      this.#watched.delete(signal.ref);
      return watched?.local ?? to;
    }
    if (signal.type === 'monitor')
      this.#watched.set(signal.ref, { local: to, remote: signal.from });
    else if (signal.type === 'down') this.#watchers.delete(signal.ref);
    else if (signal.type !== 'exit') this.#noteLink(signal.type, to, signal.from);
    return to;
  }

  /** The signals that local processes are owed when the connection is lost. */
  broken(): Routed[] {
    const reason = 'noconnection';
    const signals: Routed[] = [];
    for (const [ref, { local, remote }] of this.#watched) {
      signals.push([local, { type: 'demonitor', from: remote, ref }]);
    }
    for (const { local, remote } of this.#links.values()) {
      signals.push([local, { type: 'link_exit', from: remote, reason }]);
    }
    for (const [ref, local] of this.#watchers) signals.push([local, { type: 'down', ref, reason }]);
    return signals;
  }

  #noteLink(type: Signal['type'], local: Pid, remote: Pid): void {
    const key = `${local.id}.${remote.id}`;
    if (type === 'link') this.#links.set(key, { local, remote });
    else this.#links.delete(key);
  }
}
