import {
  type Behaviour,
  type ChildSpec,
  parseConfig,
  type Store,
  supervisor,
} from '../../runtime/index.js';
import { type MeshConfig, serverSchema } from './config.js';
import { logOpener } from './logs.js';
import { MESH_SERVER } from './messages.js';
import { MAX_UNTAKEN } from './report-sender.js';
import { meshServer } from './server.js';

/** What `meshSupervisor` takes. */
export interface MeshOptions extends Pick<MeshConfig, 'callbackTimeout' | 'history' | 'logSize'> {
  readonly store: Store;
  /** Adaptations that read MESH's tables. */
  readonly adaptations?: readonly { child(store: Store): ChildSpec }[];
}

/** mesh_sup: the logs, mesh_server and its adaptations. SASL, EVA and log control come first. */
export function meshSupervisor(options: MeshOptions): Behaviour<void> {
  const { store, adaptations = [], ...config } = options;
  const { logSize = 4_000_000, ...settings } = parseConfig(serverSchema, config);
  // Each client keeps within its own limit. This one is for many at once, and for casts by hand.
  const mailbox = { highWater: 2 * MAX_UNTAKEN, limit: 5 * MAX_UNTAKEN };
  const children: ChildSpec[] = [
    { id: 'mesh_logs', start: logOpener(logSize) },
    ...adaptations.map((adaptation) => adaptation.child(store)),
    { id: 'mesh_server', name: MESH_SERVER, start: meshServer(store, settings), mailbox },
  ];
  return supervisor({ intensity: 10, period: 1000, children });
}
