import type { Address } from './address.js';
import { envelope } from './mailbox.js';
import type { Down, Exit } from './messages.js';
import type { Pid } from './pid.js';
import type { Process } from './process.js';

/** What passes between processes besides messages. It is data, so that it can cross nodes. */
export type Signal =
  | { readonly type: 'link' | 'unlink'; readonly from: Pid }
  | { readonly type: 'monitor' | 'demonitor'; readonly from: Pid; readonly ref: number }
  | { readonly type: 'exit'; readonly from: Pid | undefined; readonly reason: unknown }
  | { readonly type: 'link_exit'; readonly from: Pid; readonly reason: unknown }
  | { readonly type: 'down'; readonly ref: number; readonly reason: unknown };

/** A signal and where it goes. */
export type Routed = readonly [to: Address, signal: Signal];

/** The answer owed to the sender of a signal whose target is gone, if any. */
export function bounce(to: Address, signal: Signal, reason: unknown): Routed | undefined {
  if (signal.type === 'link') return [signal.from, { type: 'link_exit', from: to as Pid, reason }];
  if (signal.type === 'monitor') return [signal.from, { type: 'down', ref: signal.ref, reason }];
  return undefined;
}

/** The links and monitors of one process, and what each signal does to it. */
export class Ties {
  readonly #process: Process;
  #links: Map<number | string, Pid> | undefined;
  /** The monitors that others hold on this process. */
  #watchers: Map<number | string, { from: Pid; ref: number }> | undefined;
  /** The monitors that this process holds. */
  #watching: Map<number, Address> | undefined;

  constructor(process: Process) {
    this.#process = process;
  }

  get links(): Pid[] {
    return [...(this.#links?.values() ?? [])];
  }

  get monitors(): Address[] {
    return [...(this.#watching?.values() ?? [])];
  }

  get monitoredBy(): Pid[] {
    return [...(this.#watchers?.values() ?? [])].map(({ from }) => from);
  }

  /** Records this side of a link. False if it was there already. */
  addLink(pid: Pid): boolean {
    this.#links ??= new Map();
    const before = this.#links.size;
    return this.#links.set(this.#key(pid, pid.id), pid).size > before;
  }

  removeLink(pid: Pid): boolean {
    return this.#links?.delete(this.#key(pid, pid.id)) ?? false;
  }

  addMonitor(ref: number, target: Address): void {
    this.#watching ??= new Map();
    this.#watching.set(ref, target);
  }

  /** Forgets a monitor, and gives its target unless it has fired. */
  removeMonitor(ref: number): Address | undefined {
    const target = this.#watching?.get(ref);
    this.#watching?.delete(ref);
    return target;
  }

  receive(signal: Signal): void {
    switch (signal.type) {
      case 'link':
        this.addLink(signal.from);
        break;
      case 'unlink':
        this.removeLink(signal.from);
        break;
      case 'monitor':
        this.#watchers ??= new Map();
        this.#watchers.set(this.#key(signal.from, signal.ref), signal);
        break;
      case 'demonitor':
        this.#watchers?.delete(this.#key(signal.from, signal.ref));
        break;
      case 'exit':
        if (signal.reason === 'kill') this.#process.end('killed');
        else this.#exit(signal.from, signal.reason);
        break;
      case 'link_exit':
        // A signal that crossed an unlink on its way must have no effect.
        if (this.removeLink(signal.from)) this.#exit(signal.from, signal.reason);
        break;
      case 'down':
        this.#down(signal.ref, signal.reason);
    }
  }

  /** The signals to send when the process has ended: exits first, as Erlang does. */
  farewells(reason: unknown): Routed[] {
    const from = this.#process.pid;
    const signals: Routed[] = this.links.map((pid) => [pid, { type: 'link_exit', from, reason }]);
    for (const { from: watcher, ref } of this.#watchers?.values() ?? []) {
      signals.push([watcher, { type: 'down', ref, reason }]);
    }
    for (const [ref, target] of this.#watching ?? []) {
      signals.push([target, { type: 'demonitor', from, ref }]);
    }
    return signals;
  }

  #exit(from: Pid | undefined, reason: unknown): void {
    const process = this.#process;
    const exit: Exit = { type: 'EXIT', from, reason };
    if (process.trapExit) process.deliver(envelope('signal', exit));
    else if (reason !== 'normal' || process.pid.equals(from)) process.end(reason);
  }

  #down(ref: number, reason: unknown): void {
    const pid = this.removeMonitor(ref);
    if (pid === undefined) return;
    const down: Down = { type: 'DOWN', ref, pid, reason };
    this.#process.deliver(envelope('signal', down));
  }

  // Ids and refs are counters, unique only within one start of one node.
  #key(owner: Pid, counter: number): number | string {
    return owner.creation === this.#process.pid.creation ? counter : `${owner.creation}.${counter}`;
  }
}
