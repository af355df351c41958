import { inspect } from 'node:util';
import type { Process } from './process.js';

/**
 * The identity of a process. `P` is the protocol that it serves. On its own node a live process
 * has one `Pid` object; compare pids that have crossed the network with `equals`.
 */
export class Pid<P = unknown> {
  /** Carries the type of its messages, and has no value. */
  declare readonly protocol?: P;
  /** The name of the node that the process runs on. */
  readonly node: string;
  /** Which start of that node it belongs to. */
  readonly creation: string;
  readonly id: number;
  #process: Process | undefined;

  /** @internal */
  constructor(node: string, creation: string, id: number, process?: Process) {
    this.node = node;
    this.creation = creation;
    this.id = id;
    this.#process = process;
  }

  /** @internal The shortcut that spares a send the lookup in the process table. */
  static processOf(pid: Pid): Process | undefined {
    return pid.#process;
  }

  /** @internal Lets an ended process be collected while its pid lives on. */
  static detach(pid: Pid): void {
    pid.#process = undefined;
  }

  /** Whether `other` names the same process. */
  equals(other: unknown): boolean {
    return other instanceof Pid && other.id === this.id && other.creation === this.creation;
  }

  toString(): string {
    return `<${this.node}.${this.id}>`;
  }

  toJSON(): string {
    return this.toString();
  }

  [inspect.custom](): string {
    return this.toString();
  }
}
