import { type Behaviour, type ChildSpec, type Store, supervisor } from '../../runtime/index.js';
import type { EvaConfig } from './config.js';
import { EVA_SERVER } from './messages.js';
import { evaServer } from './server.js';
import type { ActiveAlarms } from './tables.js';

/** What `evaSupervisor` takes. */
export interface EvaOptions extends EvaConfig {
  readonly store: Store;
  /** Adaptations that read EVA's tables. They start first, so that they miss nothing. */
  readonly adaptations?: readonly { child(store: Store, active: ActiveAlarms): ChildSpec }[];
}

/** eva_sup: eva_server and its adaptations. SASL must be running. */
export function evaSupervisor({ store, adaptations = [], ...config }: EvaOptions): Behaviour<void> {
  const server = evaServer(store, config);
  const children: ChildSpec[] = [
    ...adaptations.map((adaptation) => adaptation.child(store, server.active)),
    { id: 'eva_server', name: EVA_SERVER, start: server },
  ];
  return supervisor({ intensity: 10, period: 1000, children });
}
