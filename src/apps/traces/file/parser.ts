import { isHeader, LineParser } from '../format.js';
import type { Trace } from '../trace.js';
import { LineDecoder, MAX_LINE } from './lines.js';

/**
 * Turns the bytes of a `.traces` file into traces. Other writers put the line breaks of a message
 * in the file, so a line that is no trace belongs to the message before it.
 */
export class TraceParser {
  /** Whether there has been a trace or a header, and how many lines came before any trace. */
  isRecognised = false;
  skipped = 0;
  readonly #file: string;
  readonly #lines = new LineDecoder();
  readonly #parser = new LineParser();
  /** The newest trace, and the lines of its message that have not been given out. */
  #trace: Trace | undefined;
  #message: string | undefined;
  #blankLines = 0;

  /** `file` is what errors call it. */
  constructor(file: string) {
    this.#file = file;
  }

  /** The traces that are known to be whole. */
  push(chunk: Buffer): Trace[] {
    return this.#parse(this.#lines.push(chunk));
  }

  /** Gives out the newest trace. Further lines of its message will make a trace of their own. */
  pause(): Trace[] {
    const trace = this.#trace;
    const message = this.#message;
    this.#message = undefined;
    if (!trace || message === undefined) return [];
    return [message === trace.message ? trace : { ...trace, message }];
  }

  /** All that is left at the end of the file. */
  end(): Trace[] {
    return [...this.#parse(this.#lines.end()), ...this.pause()];
  }

  #parse(lines: readonly string[]): Trace[] {
    const traces: Trace[] = [];
    for (const line of lines) {
      if (isHeader(line, this.#file)) {
        this.isRecognised = true;
        continue;
      }
      const trace = this.#parser.parse(line);
      if (trace) {
        traces.push(...this.pause());
        this.#begin(trace);
      } else this.#continue(line);
    }
    return traces;
  }

  #begin(trace: Trace): void {
    this.isRecognised = true;
    this.#trace = trace;
    this.#message = trace.message;
    this.#blankLines = 0;
  }

  /** Blank lines count only where more of the message follows. */
  #continue(line: string): void {
    if (line.trim() === '') {
      this.#blankLines++;
      return;
    }
    const message = this.#message;
    if (!this.#trace || (message?.length ?? 0) + this.#blankLines >= MAX_LINE) this.skipped++;
    else if (message === undefined) this.#message = line;
    else this.#message = message + '\n'.repeat(this.#blankLines + 1) + line;
    this.#blankLines = 0;
  }
}
