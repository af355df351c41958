import { genServer, type ServerSelf } from '../../behaviours/gen-server.js';
import { shutDown } from '../../behaviours/shutdown.js';
import { describe } from '../../describe.js';
import { messageOf, VaktError } from '../../errors.js';
import type { Exit } from '../../process/messages.js';
import type { Pid } from '../../process/pid.js';
import type { Behaviour } from '../../process/self.js';
import { Store } from '../store.js';
import { EtcdBackend } from './backend.js';
import type { Etcd } from './etcd.js';
import { LEADER, SUCCESSOR, Term } from './term.js';

/** How often etcd is asked who is active. Polling, unlike a watch, cannot go silent. */
const POLL = 200;
/** How long one round of asking may take. */
const ROUND = 4000;
/** How long a node whose services have failed leaves the place to the others. */
const HOLD_OFF = 2000;

/** Gives the tree that the active node runs. `rank` is higher for each later term. */
export type Activate = (store: Store, rank: number) => Behaviour<void>;

/** What a node knows of its cluster. */
export interface Standing {
  /** The active node, as last heard from etcd. */
  active: string | undefined;
  /** Whether the services are running here. */
  serving: boolean;
}

type News =
  | { type: 'poll' }
  | { type: 'seen'; leader: string | undefined; successor: string | undefined }
  | { type: 'trouble'; error: unknown }
  | { type: 'term_over'; term: Term }
  | Exit;

/** One node's part in the election: it stands by, or holds a term and runs the services. */
class Candidate {
  readonly #self: ServerSelf;
  readonly #etcd: Etcd;
  readonly #activate: Activate;
  readonly #standing: Standing;
  #term: Term | undefined;
  #store: Store | undefined;
  #services: Pid | undefined;
  #notBefore = 0;
  #lastTrouble = '';

  constructor(self: ServerSelf, etcd: Etcd, activate: Activate, standing: Standing) {
    this.#self = self;
    this.#etcd = etcd;
    this.#activate = activate;
    this.#standing = standing;
    self.own(() => this.#forget());
  }

  async look(): Promise<News> {
    const keys = await this.#etcd.read([LEADER, SUCCESSOR], AbortSignal.timeout(ROUND));
    const [leader, successor] = keys.map((key) => key?.value.toString());
    return { type: 'seen', leader, successor };
  }

  async hear(news: News): Promise<void> {
    const self = this.#self;
    switch (news.type) {
      case 'poll':
        // The answer comes as a message, so that a silent etcd cannot delay the end of a term.
        void this.look()
          .catch((error): News => ({ type: 'trouble', error }))
          .then((answer) => self.send(self.pid, answer));
        return;
      case 'seen':
        self.sendAfter(POLL, { type: 'poll' });
        return this.#seen(news.leader, news.successor);
      case 'trouble':
        self.sendAfter(POLL, { type: 'poll' });
        this.#standing.active = this.#term && self.node.name;
        return this.complain(news.error);
      case 'term_over':
        return news.term === this.#term
          ? this.stepDown(messageOf(news.term.signal.reason))
          : undefined;
      case 'EXIT':
        if (!this.#services?.equals(news.from)) return;
        this.#notBefore = self.node.clock.monotonic() + HOLD_OFF;
        return this.stepDown(`Its services ended: ${describe(news.reason)}`);
    }
  }

  /**
   * Stops the services, lets their last writes land if the term still holds, and frees the place.
   */
  async stepDown(why?: string): Promise<void> {
    const { node } = this.#self;
    if (this.#term && why) node.logger.warn(`Node ${node.name} is no longer active. ${why}`);
    this.#standing.serving = false;
    if (this.#services) await shutDown(this.#self, [this.#services], Infinity);
    await this.#store?.close();
    await this.#forget();
  }

  /** Logs a failure, but not the same one over and over. */
  complain(error: unknown): void {
    const kind = error instanceof VaktError ? error.code : messageOf(error);
    if (kind !== this.#lastTrouble) this.#self.node.logger.error(`Cluster: ${messageOf(error)}`);
    this.#lastTrouble = kind;
  }

  async #seen(leader: string | undefined, successor: string | undefined): Promise<void> {
    const { name, clock } = this.#self.node;
    const isOthersTurn = successor !== undefined && successor !== name;
    this.#standing.active = this.#term ? name : leader;
    if (leader !== undefined) this.#lastTrouble = '';
    if (this.#term) return isOthersTurn ? this.stepDown(`${successor} is taking over.`) : undefined;
    if (leader !== undefined || isOthersTurn || clock.monotonic() < this.#notBefore) return;
    try {
      await this.#stand(successor === name);
    } catch (error) {
      this.#notBefore = clock.monotonic() + HOLD_OFF;
      await this.stepDown();
      throw error;
    }
  }

  async #stand(invited: boolean): Promise<void> {
    const self = this.#self;
    const { name, clock, logger } = self.node;
    const term = await Term.campaign(this.#etcd, clock, name, invited, AbortSignal.timeout(ROUND));
    if (!term) return;
    if (!self.alive) return term.resign();
    this.#term = term;
    term.signal.addEventListener('abort', () => self.send(self.pid, { type: 'term_over', term }));
    this.#store = await Store.open(new EtcdBackend(term));
    const services = this.#activate(this.#store, Number(term.revision));
    this.#services = await self.start(services, undefined, {
      name: 'cluster_services',
      link: true,
    });
    Object.assign(this.#standing, { active: name, serving: true });
    logger.info(`Node ${name} is now the active one.`);
  }

  #forget(): Promise<void> | undefined {
    const term = this.#term;
    this.#term = this.#store = this.#services = undefined;
    if (term) Object.assign(this.#standing, { active: undefined, serving: false });
    return term?.resign();
  }
}

/** The process that takes part in the election. Its first start fails if etcd cannot be used. */
export function election(etcd: Etcd, activate: Activate, standing: Standing): Behaviour<void> {
  return genServer({
    trapExit: true,
    async init(_, self) {
      const candidate = new Candidate(self, etcd, activate, standing);
      await candidate.hear(await candidate.look());
      return candidate;
    },
    info: (candidate, news: News) =>
      candidate.hear(news).catch((error) => candidate.complain(error)),
    terminate: (candidate) => candidate.stepDown(),
  });
}
