/** A node on the bus. */
export interface FarmNode {
  readonly node: string;
  readonly host: string;
  readonly state: 'up' | 'lost' | 'stopped' | 'off';
  readonly since: number;
  readonly level: string;
  readonly ids: number;
  readonly dropped: number;
}

/** A process that has a heartbeat. */
export interface FarmProcess {
  readonly node: string;
  readonly host: string;
  readonly name: string;
  readonly state: 'up' | 'down' | 'lost';
  readonly reason?: string;
}

/** A template of one application, however many nodes declare it. */
export interface FarmTemplate {
  readonly name: string;
  readonly application: string;
  readonly description: string;
  readonly ids: readonly string[];
}

/** The latest event of an id on a node, as text. */
export interface FarmEvent {
  readonly id: string;
  readonly node: string;
  readonly host: string;
  readonly application: string;
  readonly priority: string;
  readonly time: number;
  readonly value: string;
}

/** The reply of `GET /api/status`. */
export interface Farm {
  readonly nodes: readonly FarmNode[];
  readonly processes: readonly FarmProcess[];
  readonly templates: readonly FarmTemplate[];
  readonly events: readonly FarmEvent[];
  /** Whether there are more events than a reply holds. */
  readonly isCut: boolean;
}
