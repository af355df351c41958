import { VaktError } from '../errors.js';
import type { MaybeAsync } from '../maybe-async.js';
import type { Pid } from './pid.js';

/** A table of names. A node has a local one and a global one; distribution replaces the latter. */
export interface Names {
  /** Fails with `already_started` if the name has an owner. */
  register(name: string, pid: Pid): MaybeAsync<void>;
  /** Frees the name if `pid` owns it. */
  unregister(name: string, pid: Pid): void;
  whereis(name: string): Pid | undefined;
  list(): string[];
}

/** The error for a name that is taken. Its `cause` is the owner. */
export function alreadyStarted(name: string, owner: Pid): VaktError {
  return new VaktError('already_started', `The name ${name} belongs to ${owner}.`, {
    cause: owner,
  });
}

/** Names on one node. */
export class NameTable implements Names {
  readonly #owners = new Map<string, Pid>();

  register(name: string, pid: Pid): void {
    const owner = this.#owners.get(name);
    if (owner !== undefined) throw alreadyStarted(name, owner);
    this.#owners.set(name, pid);
  }

  unregister(name: string, pid: Pid): void {
    if (pid.equals(this.#owners.get(name))) this.#owners.delete(name);
  }

  whereis(name: string): Pid | undefined {
    return this.#owners.get(name);
  }

  list(): string[] {
    return [...this.#owners.keys()];
  }
}
