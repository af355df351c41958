// What the server and the browser both know. Like every wire.ts it imports nothing of Node's.

/** A page as the menu lists it. */
export interface MenuEntry {
  readonly id: string;
  readonly title: string;
  readonly icon?: string;
}

/** The reply to `GET /api/session`. */
export interface Session {
  readonly node: string;
  readonly time: number;
  /** Whether the request carried the token. */
  readonly mayChange: boolean;
  readonly pages: readonly MenuEntry[];
}

/** Whether the node can see the alarms, and if not, why. */
export interface Availability {
  readonly available: boolean;
  readonly reason?: string;
}

/** How grave a fault is. */
export type Severity = 'critical' | 'major' | 'minor' | 'warning' | 'indeterminate';

/** Who did something to an alarm, when, and why. */
export interface Action {
  readonly by: string;
  readonly time: number;
  readonly note?: string;
}

/** The fields of an alarm that the console shows. */
export interface AlarmRow {
  readonly index: number;
  readonly name: string;
  readonly severity: Severity;
  readonly class: string;
  readonly faultId: unknown;
  readonly sender?: unknown;
  readonly cause?: unknown;
  readonly extra?: unknown;
  readonly time: number;
  readonly firstTime: number;
  readonly count: number;
  readonly restored?: boolean;
  readonly flapping?: string;
  readonly acknowledged?: Action;
  readonly shelved?: Action & { readonly until: number };
}
