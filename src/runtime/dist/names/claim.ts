import type { Pid } from '../../process/pid.js';

/** A process's hold on a global name. */
export interface Claim {
  readonly name: string;
  readonly pid: Pid;
  /** The rank that its node had when the name was taken. */
  readonly rank: number;
  /** When it was taken, by the clock of its node. */
  readonly since: number;
}

/**
 * Whether `a` wins over a claim from another node: by rank, then by age, then by the name of its
 * node. Every node reaches the same verdict, whatever its own clock says.
 */
export function beats(a: Claim, b: Claim): boolean {
  if (a.rank !== b.rank) return a.rank > b.rank;
  if (a.since !== b.since) return a.since < b.since;
  return a.pid.node < b.pid.node;
}

/** The claims of all connected nodes. A name has several only until the losers have heard. */
export class ClaimTable {
  /** The winner comes first. */
  readonly #claims = new Map<string, Claim[]>();

  winner(name: string): Claim | undefined {
    return this.#claims.get(name)?.[0];
  }

  names(): string[] {
    return [...this.#claims.keys()];
  }

  /** Adds a claim, in place of any that its node had on that name. */
  add(claim: Claim): void {
    const claims = [...this.#others(claim.name, claim.pid.node), claim];
    this.#claims.set(
      claim.name,
      claims.sort((a, b) => (beats(a, b) ? -1 : 1)),
    );
  }

  remove(name: string, node: string): void {
    const others = this.#others(name, node);
    if (others.length > 0) this.#claims.set(name, others);
    else this.#claims.delete(name);
  }

  removeNode(node: string): void {
    for (const name of this.names()) this.remove(name, node);
  }

  #others(name: string, node: string): Claim[] {
    return this.#claims.get(name)?.filter(({ pid }) => pid.node !== node) ?? [];
  }
}
