/** A supervisor or a worker. */
export interface Branch {
  readonly id: string;
  readonly name?: string;
  readonly pid?: string;
  readonly type: 'supervisor' | 'worker';
  readonly status: 'running' | 'restarting' | 'stopped';
  readonly restarts: number;
  readonly mailboxLength: number;
  readonly children: readonly Branch[];
  /** How many children are left out, because there are too many. */
  readonly omitted: number;
}

/** The reply to `GET /api/tree`. */
export interface Forest {
  /** All processes on the node, supervised or not. */
  readonly processes: number;
  readonly restarts: number;
  readonly queued: number;
  readonly trees: readonly Branch[];
}
