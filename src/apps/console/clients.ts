import type { Distribution, Node } from '../../runtime/index.js';
import type { Eva } from '../eva/index.js';
import type { Log } from '../log/index.js';
import type { Mesh } from '../mesh/index.js';

/** The clients through which the console sees the system. One left out takes its page with it. */
export interface ConsoleClients {
  readonly node: Node;
  readonly eva: Eva;
  readonly mesh?: Mesh;
  readonly log?: Log;
  readonly dist?: Distribution;
}
