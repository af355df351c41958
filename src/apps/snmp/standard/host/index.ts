import type { Agent } from '../../agent/agent.js';

/** Serves MIB-II from the machine itself. */
export function serveHost(_agent: Agent): void {}
