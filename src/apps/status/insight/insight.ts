import { describe, type Node, VaktError } from '../../../runtime/index.js';
import type { Bus, StatusRefusals } from '../bus/bus.js';
import { isMeant, type StatusEvent } from '../bus/messages.js';
import { shielded } from '../callback.js';
import {
  checkId,
  formatStatusId,
  matches,
  matchesAny,
  type StatusPattern,
  WILDCARD,
} from '../id.js';
import { checkChoice, STATUS_LEVELS, type StatusLevel } from '../priority.js';
import { answerFrom, type InsightAnswer, sortBy } from './answer.js';
import type { Collector, Known } from './collector.js';
import {
  eventsOf,
  nodeOf,
  processesOf,
  type StatusNode,
  type StatusProcess,
  type StatusTemplate,
  templatesOf,
} from './findings.js';

/** An order is sent this many times, this far apart, before it is given up. */
const ORDER_TRIES = 20;
const ORDER_PAUSE = 250;

/** Which nodes: `all`, a name, `name@host`, or a list of those. */
export type StatusNodes = string | readonly string[];

/** What a collector holds, and what it has had to leave. */
export interface InsightStatistics extends StatusRefusals {
  readonly bytes: number;
  /** Messages that were dropped to make room. */
  readonly evicted: number;
}

/** What Insight works with. */
export interface InsightParts {
  readonly bus: Bus;
  readonly collector: Collector;
  readonly hasKey: boolean;
}

/** Looks at the farm, through what this node has collected. */
export class Insight {
  readonly #node: Node;
  readonly #given: InsightParts | undefined;

  /** @internal */
  constructor(node: Node, parts: InsightParts | undefined) {
    this.#node = node;
    this.#given = parts;
  }

  /** Whether this node collects. If not, every method fails with `not_started`. */
  get isCollecting(): boolean {
    return this.#given !== undefined;
  }

  /** The nodes that are up, and those that have gone within the hour. */
  nodes(nodes: StatusNodes = 'all'): StatusNode[] {
    return this.#select(nodes).map((known) => nodeOf(this.#parts.collector, known));
  }

  /** Tells of each node that is found or goes. Returns the function that ends this. */
  watchNodes(listener: (node: StatusNode) => unknown): () => void {
    const { collector } = this.#parts;
    const tell = shielded(this.#node, listener);
    const watcher = (known: Known): void => tell(nodeOf(collector, known));
    collector.watchers.add(watcher);
    return () => void collector.watchers.delete(watcher);
  }

  /** The processes that have, or had, a heartbeat. */
  processes(nodes: StatusNodes = 'all'): InsightAnswer<StatusProcess> {
    const found = answerFrom(this.#select(nodes), (known) =>
      processesOf(this.#parts.collector, known),
    );
    return sortBy(found, ({ application, name }) => `${application} ${name}`);
  }

  /** The templates that the nodes' applications have declared. */
  templates(nodes: StatusNodes = 'all'): InsightAnswer<StatusTemplate> {
    const found = answerFrom(this.#select(nodes), (known) =>
      templatesOf(this.#parts.collector, known),
    );
    return sortBy(found, ({ application, name }) => `${name} ${application}`);
  }

  /** The latest event of each id that fits the pattern, by id and then by node. */
  fetch(nodes: StatusNodes = 'all', pattern: StatusPattern = WILDCARD): InsightAnswer<StatusEvent> {
    checkId(pattern);
    return this.#events(nodes, () => (event) => matches(pattern, event.id));
  }

  /** The latest events that a template asks for, from each application that declares it. */
  view(nodes: StatusNodes, template: string): InsightAnswer<StatusEvent> {
    return this.#events(nodes, (known) => {
      const named = answerFrom(
        [known],
        () => templatesOf(this.#parts.collector, known),
        () =>
          ({ name }) =>
            name === template,
      );
      const patterns = new Map(named.map(({ application, ids }) => [application, ids]));
      return ({ application, id }) => matchesAny(patterns.get(application) ?? [], id);
    });
  }

  /**
   * Sets the level of a node, or of `all`, and resolves to those that have confirmed it. Fails with
   * `no_key` if the bus has none, and with `timeout` if a node does not answer.
   */
  async setLevel(target: string, level: StatusLevel): Promise<StatusNode[]> {
    const { bus, hasKey } = this.#parts;
    checkChoice('A level', level, STATUS_LEVELS);
    if (typeof target !== 'string' || target.length > 512) {
      throw new VaktError('badarg', `A node is given by its name, not ${describe(target)}.`);
    }
    if (!hasKey) {
      throw new VaktError('no_key', 'Remote control needs a shared key, on the nodes and here.');
    }
    for (let tries = 0; tries < ORDER_TRIES; tries++) {
      const endpoints = this.#select(target).flatMap(({ endpoint }) => endpoint ?? []);
      bus.publish('set_level', { target, level }, endpoints);
      await new Promise<void>((resolve) => this.#node.clock.after(ORDER_PAUSE, resolve));
      const living = this.nodes(target).filter(({ state }) => state === 'up' || state === 'off');
      if (living.length > 0 && living.every((node) => node.level === level)) return living;
    }
    const advice = 'It must be running, with the same key and a clock within a minute of this one.';
    throw new VaktError('timeout', `${describe(target)} has not confirmed the level. ${advice}`);
  }

  statistics(): InsightStatistics {
    const { bus, collector } = this.#parts;
    return { bytes: collector.shelf.size, evicted: collector.shelf.evicted, ...bus.refusals };
  }

  get #parts(): InsightParts {
    if (this.#given) return this.#given;
    const advice = 'Put `status: true` in its configuration, and leave `collect` on.';
    throw new VaktError('not_started', `This node does not collect System Status. ${advice}`);
  }

  #select(nodes: StatusNodes): Known[] {
    const words = [nodes].flat();
    const all = [...this.#parts.collector.nodes.values()];
    const meant = all.filter((known) => words.some((word) => isMeant(word, known)));
    return sortBy(meant, ({ node, host }) => `${node} ${host}`);
  }

  #events(
    nodes: StatusNodes,
    filterFor: (known: Known) => (event: StatusEvent) => boolean,
  ): InsightAnswer<StatusEvent> {
    const { collector } = this.#parts;
    const found = answerFrom(this.#select(nodes), (known) => eventsOf(collector, known), filterFor);
    return sortBy(found, ({ id }) => formatStatusId(id));
  }
}
