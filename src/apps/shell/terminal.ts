import { homedir } from 'node:os';
import { join } from 'node:path';
import { clearLine, createInterface, cursorTo } from 'node:readline';
import { messageOf } from '../../runtime/index.js';
import type { Display, Outcome, ShellConnection } from './messages.js';

/** What a stream can show. Colour needs a terminal, and `NO_COLOR` unset or empty. */
export function displayOf({ isTTY, columns, rows }: NodeJS.WriteStream): Display {
  if (!isTTY) return { colour: false };
  const colour = !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return { colour, size: { columns: columns || 80, rows: rows || 24 } };
}

/** Sends lines to a session in turn, holding one back until those that finish it have come. */
class Lines {
  /** The lines of an unfinished piece of code. */
  held = '';
  readonly #connection: ShellConnection;
  #last: Promise<unknown> = Promise.resolve();

  constructor(connection: ShellConnection) {
    this.#connection = connection;
  }

  run(line: string): Promise<Outcome> {
    const outcome = this.#last
      .then(async (): Promise<Outcome> => {
        const code = `${this.held}${line.replace(/\n$/, '')}\n`;
        const reply = await this.#connection.request({
          type: 'eval',
          code,
          display: displayOf(process.stdout),
        });
        this.held = reply.type === 'incomplete' ? code : '';
        return reply as Outcome;
      })
      .catch((error): Outcome => ({ type: 'error', text: messageOf(error) }));
    this.#last = outcome;
    return outcome;
  }
}

/** Runs the lines of a pipe. Tells whether all of them worked. */
async function runPiped(connection: ShellConnection): Promise<boolean> {
  const lines = new Lines(connection);
  connection.onOutput = (text) => process.stdout.write(text);
  let worked = true;
  for await (const line of createInterface({ input: process.stdin, crlfDelay: Infinity })) {
    const { type, text } = await lines.run(line);
    if (type === 'error') console.error(text);
    else if (type === 'value' && text) console.log(text);
    worked &&= type !== 'error';
  }
  if (lines.held) console.error('The input ends in the middle of an expression.');
  return worked && !lines.held;
}

/** Gives the operator a prompt until they leave, or the session ends. */
async function runInteractive(connection: ShellConnection): Promise<void> {
  // Loading node:repl changes how errors travel in a program, so it waits until it is needed.
  const { start } = await import('node:repl');
  const { stdout } = process;
  let busy = 0;
  const lines = new Lines(connection);
  const prompt = `${connection.node}> `;
  const repl = start({
    prompt,
    useColors: displayOf(stdout).colour,
    preview: false,
    ignoreUndefined: true,
    writer: (text) => text,
    eval(code, _context, _file, done) {
      busy++;
      void lines.run(code).then(({ type, text }) => {
        busy--;
        repl.setPrompt(lines.held ? '... ' : prompt);
        const shown = type === 'incomplete' || text === '' ? undefined : text;
        // Of lines that were pasted together, only the last is followed by a prompt.
        if (busy === 0) done(null, shown);
        else if (shown !== undefined) stdout.write(`${shown}\n`);
      });
    },
    completer(line: string, done: (error: null, result: [string[], string]) => void) {
      connection.request({ type: 'complete', line }).then(
        (reply) =>
          done(null, reply.type === 'completions' ? [reply.words, reply.stem] : [[], line]),
        () => done(null, [[], line]),
      );
    },
  });
  const [idleInterrupt] = repl.listeners('SIGINT') as (() => void)[];
  repl.removeAllListeners('SIGINT').on('SIGINT', () => {
    lines.held = '';
    repl.setPrompt(prompt);
    if (busy > 0) connection.request({ type: 'interrupt' }).catch(() => {});
    else idleInterrupt?.call(repl);
  });
  connection.onOutput = (text) => {
    cursorTo(stdout, 0);
    clearLine(stdout, 0);
    stdout.write(text);
    if (busy === 0) repl.prompt(true);
  };
  repl.setupHistory(process.env.VAKT_HISTORY ?? join(homedir(), '.vakt_history'), () => {});
  await Promise.race([new Promise((resolve) => repl.on('exit', resolve)), connection.closed]);
  repl.close();
}

/** Puts standard input and output on a session, then closes it. False if a piped line failed. */
export async function runShell(connection: ShellConnection): Promise<boolean> {
  try {
    if (!process.stdin.isTTY || !process.stdout.isTTY) return await runPiped(connection);
    await runInteractive(connection);
    return true;
  } finally {
    await connection.close();
  }
}
