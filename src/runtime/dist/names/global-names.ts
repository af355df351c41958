import { printable } from '../../describe.js';
import { VaktError } from '../../errors.js';
import type { MaybeAsync } from '../../maybe-async.js';
import type { Kernel } from '../../process/kernel.js';
import { envelope } from '../../process/mailbox.js';
import { alreadyStarted, type Names } from '../../process/names.js';
import type { Pid } from '../../process/pid.js';
import { MAX_NAME } from '../signals/frames.js';
import { beats, type Claim, ClaimTable } from './claim.js';

/** What a process is sent when it has lost its global name to another. It lives on without it. */
export type NameConflict = {
  readonly type: 'global_name_conflict';
  readonly name: string;
  readonly winner: Pid;
};

/** What nodes say to each other about names. */
export type NameRequest =
  | { readonly type: 'reserve' | 'claim'; readonly claim: Claim }
  | { readonly type: 'release'; readonly name: string };

/** Another node, as far as names go. */
export interface NamePeer {
  ask(request: NameRequest): Promise<unknown>;
  tell(request: NameRequest): void;
}

/** The other nodes. */
export interface NameAudience {
  /** Those that may hold names, and so must agree. */
  voters(): NamePeer[];
  /** Those that only want to know. */
  listeners(): NamePeer[];
}

/** A registration that has not been answered yet. */
interface Bid {
  readonly claim: Claim;
  lostTo: Pid | undefined;
}

/** Names with one owner among connected nodes. Each node speaks for its own processes alone. */
export class GlobalNames implements Names {
  /** The rank of a claim that is made now. */
  rankOf: (name: string) => number = () => 0;
  readonly #kernel: Kernel;
  readonly #audience: NameAudience;
  readonly #table = new ClaimTable();
  readonly #held = new Map<string, Claim>();
  readonly #bids = new Map<string, Bid>();

  constructor(kernel: Kernel, audience: NameAudience) {
    this.#kernel = kernel;
    this.#audience = audience;
  }

  /** The claims of this node's processes. */
  get held(): Claim[] {
    return [...this.#held.values()];
  }

  register(name: string, pid: Pid): MaybeAsync<void> {
    if (name.length > MAX_NAME) {
      throw new VaktError('badarg', `A global name has at most ${MAX_NAME} characters.`);
    }
    const claim: Claim = { name, pid, rank: this.rankOf(name), since: this.#kernel.clock.now() };
    const own = this.#held.get(name) ?? this.#bids.get(name)?.claim;
    if (own && this.#kernel.local(own.pid)) throw alreadyStarted(name, own.pid);
    if (own) this.unregister(name, own.pid);
    const owner = this.#table.winner(name);
    if (owner && owner.rank >= claim.rank) throw alreadyStarted(name, owner.pid);

    if (claim.rank === 0 && this.#audience.voters().length > 0) return this.#bid(claim);
    this.#bids.delete(name);
    this.#hold(claim);
    for (const voter of this.#audience.voters()) voter.tell({ type: 'claim', claim });
  }

  unregister(name: string, pid: Pid): void {
    if (!pid.equals(this.#held.get(name)?.pid)) return;
    this.#held.delete(name);
    this.#table.remove(name, pid.node);
    for (const peer of [...this.#audience.voters(), ...this.#audience.listeners()]) {
      peer.tell({ type: 'release', name });
    }
  }

  whereis(name: string): Pid | undefined {
    return this.#table.winner(name)?.pid;
  }

  list(): string[] {
    return this.#table.names();
  }

  /** Answers another node that wants a name: with the process that stands in its way, if any. */
  reserve(claim: Claim): Pid | undefined {
    const held = this.#held.get(claim.name);
    if (held) return held.pid;
    const bid = this.#bids.get(claim.name);
    if (bid === undefined || bid.lostTo) return undefined;
    if (beats(bid.claim, claim)) return bid.claim.pid;
    bid.lostTo = claim.pid;
    return undefined;
  }

  /** Takes in another node's claim, and gives up this node's if that one wins. */
  claimed(claim: Claim): void {
    const { name, pid: winner } = claim;
    this.#table.add(claim);
    const held = this.#held.get(name);
    if (held && beats(held, claim)) return;
    const bid = this.#bids.get(name);
    if (bid) bid.lostTo = winner;
    if (held === undefined) return;
    this.unregister(name, held.pid);
    const loser = this.#kernel.local(held.pid);
    if (loser === undefined || bid) return;
    loser.globalName = undefined;
    this.#kernel.logger.warn(`${held.pid} lost the global name ${printable(name)} to ${winner}.`);
    const conflict: NameConflict = { type: 'global_name_conflict', name, winner };
    loser.deliver(envelope('signal', conflict));
  }

  released(name: string, node: string): void {
    this.#table.remove(name, node);
  }

  nodeDown(node: string): void {
    this.#table.removeNode(node);
  }

  // The first round finds any rival. After the second, every node knows the name.
  async #bid(claim: Claim): Promise<void> {
    const { name, pid } = claim;
    const bid: Bid = { claim, lostTo: undefined };
    this.#bids.set(name, bid);
    try {
      const rivals = await this.#askVoters({ type: 'reserve', claim });
      bid.lostTo ??= rivals.find((rival) => rival !== undefined) as Pid | undefined;
      // A process that ended meanwhile may have a successor that bids already.
      if (!bid.lostTo && this.#kernel.local(pid)) {
        this.#hold(claim);
        await this.#askVoters({ type: 'claim', claim });
      }
      if (bid.lostTo) throw alreadyStarted(name, bid.lostTo);
    } finally {
      if (this.#bids.get(name) === bid) this.#bids.delete(name);
    }
  }

  #hold(claim: Claim): void {
    this.#held.set(claim.name, claim);
    this.#table.add(claim);
    for (const listener of this.#audience.listeners()) listener.tell({ type: 'claim', claim });
  }

  /** A node that goes down before it answers has no objection. */
  #askVoters(request: NameRequest): Promise<unknown[]> {
    const voters = this.#audience.voters();
    return Promise.all(voters.map((voter) => voter.ask(request).catch(() => undefined)));
  }
}
