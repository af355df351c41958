/** This node, a node that it is connected to, or one that it has lost. */
export interface Peer {
  readonly node: string;
  readonly state: 'self' | 'up' | 'down';
  readonly address?: string;
  readonly hidden?: boolean;
  readonly roundTrip?: number;
  readonly queued?: number;
  readonly retransmissions?: number;
  /** When a node that is down was lost. */
  readonly lostAt?: number;
  /** The global names that its processes have. */
  readonly names: readonly string[];
}
