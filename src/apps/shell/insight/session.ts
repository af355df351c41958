import type { Clock } from '../../../runtime/index.js';
import { STATUS_LEVELS, type SystemStatus } from '../../status/index.js';
import { showLive } from '../live.js';
import type { Display, ShellConnection, ShellReply, ShellRequest } from '../messages.js';
import { formatError, formatJson, formatValue } from '../results.js';
import { COMMAND_WORDS, runCommand } from './commands.js';
import { nodeLine } from './tables.js';

/** The most characters that may wait for a slow reader before a stream's lines are dropped. */
const MAX_UNREAD = 4_000_000;

/** Insight by itself: a session that takes its commands, and no JavaScript. */
export class InsightSession implements ShellConnection {
  readonly node = 'insight';
  readonly closed: Promise<void>;
  onOutput: (text: string) => void = () => {};
  display: Display = { colour: false };
  readonly #status: SystemStatus;
  readonly #clock: Clock;
  readonly #unwatch: () => void;
  #command: AbortController | undefined;
  #announceClose: () => void = () => {};

  /** With `announces`, nodes that come and go are told of between commands. */
  constructor(status: SystemStatus, clock: Clock, announces = false) {
    this.#status = status;
    this.#clock = clock;
    this.closed = new Promise((resolve) => {
      this.#announceClose = resolve;
    });
    this.#unwatch = status.insight.watchNodes((node) => {
      if (announces && !this.#command) this.print(nodeLine(node));
    });
  }

  get signal(): AbortSignal | undefined {
    return this.#command?.signal;
  }

  async request(request: ShellRequest): Promise<ShellReply> {
    if (request.type === 'complete') return this.#complete(request.line);
    this.#command?.abort();
    if (request.type === 'interrupt') return { type: 'value', text: '' };
    const { code, display, json } = request;
    const command = new AbortController();
    this.#command = command;
    this.display = display;
    try {
      const value = await runCommand(
        { status: this.#status, clock: this.#clock, session: this },
        code,
      );
      return { type: 'value', text: json ? formatJson(value) : formatValue(value, display) };
    } catch (error) {
      return { type: 'error', text: formatError(error, display) };
    } finally {
      if (this.#command === command) this.#command = undefined;
    }
  }

  print(line: string): void {
    if (process.stdout.writableLength < MAX_UNREAD) this.onOutput(`${line}\n`);
  }

  live(draw: () => string | Promise<string>, interval: number): Promise<void> {
    return showLive(this, this.#clock, draw, interval);
  }

  async close(): Promise<void> {
    this.#command?.abort();
    this.#unwatch();
    this.#announceClose();
  }

  #complete(line: string): ShellReply {
    const { insight } = this.#status;
    const typed = line.trimStart().split(/\s+/);
    const choices = [
      COMMAND_WORDS,
      ['all', ...insight.nodes().map(({ node }) => node)],
      typed[0] === 'level' ? STATUS_LEVELS : insight.templates().map(({ name }) => name),
    ][typed.length - 1];
    const stem = typed.at(-1) ?? '';
    // Names come off the network, and the terminal would obey a control character in one.
    const words = [...new Set(choices)].filter(
      (word) => word.startsWith(stem) && !/\p{C}/u.test(word),
    );
    return { type: 'completions', words, stem };
  }
}
