export { seededRandom } from './random.js';
export { type NetworkFaults, SimulatedNetwork } from './simulated-network.js';
export { createTestNode, type TestNode, type TestNodeOptions } from './test-node.js';
export { VirtualClock } from './virtual-clock.js';
