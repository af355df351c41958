import type { Logger } from '../logger.js';
import { createNode, type Node, type NodeOptions } from '../process/node.js';
import { seededRandom } from './random.js';
import { SimulatedNetwork } from './simulated-network.js';
import { VirtualClock } from './virtual-clock.js';

/** The options of `createTestNode`. Nodes that are to meet share a clock and a network. */
export interface TestNodeOptions extends Pick<NodeOptions, 'name' | 'mailboxHighWater'> {
  /** Runs ready processes in an order drawn from this seed, to bring out races. */
  readonly seed?: number;
  readonly clock?: VirtualClock;
  readonly network?: SimulatedNetwork;
}

/** A node under test, with what it runs on. */
export interface TestNode {
  readonly node: Node;
  readonly clock: VirtualClock;
  readonly network: SimulatedNetwork;
  /** Every report that the node has logged. */
  readonly reports: string[];
}

/** Makes a node on virtual time and a simulated network, which keeps its reports to itself. */
export function createTestNode(options: TestNodeOptions = {}): TestNode {
  const { seed, clock = new VirtualClock() } = options;
  const network = options.network ?? new SimulatedNetwork(clock, { seed });
  const reports: string[] = [];
  const keep = (text: string): void => void reports.push(text);
  const logger: Logger = { error: keep, warn: keep, info: keep };
  const random = seed === undefined ? undefined : seededRandom(seed);
  return {
    node: createNode({ ...options, clock, network, logger, random }),
    clock,
    network,
    reports,
  };
}
