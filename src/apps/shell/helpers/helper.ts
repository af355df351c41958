import type { Distribution, Node, Self } from '../../../runtime/index.js';
import type { Eva } from '../../eva/index.js';
import type { Log } from '../../log/index.js';
import type { Mesh } from '../../mesh/index.js';
import type { SystemStatus } from '../../status/index.js';
import type { Display } from '../messages.js';

/** What is in the shell's scope. Any further field is put there too. */
export interface ShellClients {
  readonly node: Node;
  readonly dist: Distribution;
  readonly eva: Eva;
  readonly log: Log;
  readonly mesh: Mesh;
  readonly status: SystemStatus;
}

/** What a helper can use of its session. */
export interface Surroundings {
  readonly clients: ShellClients;
  /** The shell's process, which is a new one after each crash. */
  readonly self: Self;
  readonly display: Display;
  /** Aborts when the operator gives up the evaluation under way. */
  readonly signal: AbortSignal | undefined;
  /** Who is at the shell, for the log. */
  readonly operator: string;
  print(line: string): void;
  /** Draws a screen anew each `interval` until Ctrl-C. With no terminal it is drawn once. */
  live(draw: () => string | Promise<string>, interval: number): Promise<void>;
  /** Runs `end` when the session closes. */
  atClose(end: () => void): void;
}

/** A function in the shell's scope. */
export interface Helper {
  /** How it is called, which starts with its name. */
  readonly usage: string;
  readonly summary: string;
  run(...args: never[]): unknown;
}
