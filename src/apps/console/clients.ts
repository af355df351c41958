import type { Node } from '../../runtime/index.js';
import type { Eva } from '../eva/index.js';

/** The clients through which the console sees the system. */
export interface ConsoleClients {
  readonly node: Node;
  readonly eva: Eva;
}
