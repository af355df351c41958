import { printable, VaktError } from '../../../runtime/index.js';

/** Something wrong in a MIB file. Lines and columns count from 1. */
export interface MibDiagnostic {
  /** A module loads in spite of a warning. */
  readonly severity: 'error' | 'warning';
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly message: string;
}

/** The most errors, and the most warnings, that are listed for one module. */
const MAX_LISTED = 100;
const MAX_MESSAGE = 300;

/** One line: `file:line:column: severity: cause`. */
export function formatMibDiagnostic(diagnostic: MibDiagnostic): string {
  const { file, line, column, severity, message } = diagnostic;
  return printable(`${file}:${line}:${column}: ${severity}: ${message}`);
}

/** A module that does not compile. The code is `bad_mib`, and the message lists the errors. */
export class MibError extends VaktError {
  /** Its errors and warnings, in the order of the file. */
  readonly diagnostics: readonly MibDiagnostic[];

  constructor(diagnostics: readonly MibDiagnostic[]) {
    const errors = diagnostics.filter(({ severity }) => severity === 'error');
    super('bad_mib', errors.map(formatMibDiagnostic).join('\n'));
    this.diagnostics = diagnostics;
  }
}

/** A place in a text, as an offset. */
export interface Place {
  readonly at: number;
}

interface Finding extends Place {
  readonly severity: MibDiagnostic['severity'];
  readonly message: string;
}

/** Collects what is wrong with one module. */
export class Findings {
  readonly counts = { error: 0, warning: 0 };
  readonly #list: Finding[] = [];

  /** Gives undefined, so that a step that fails can say why and return in one line. */
  error(place: Place, message: string): undefined {
    this.#add('error', place, message);
    return undefined;
  }

  warn(place: Place, message: string): undefined {
    this.#add('warning', place, message);
    return undefined;
  }

  /** The findings with their lines and columns, in the order of the text. */
  locate(file: string, text: string): MibDiagnostic[] {
    let line = 1;
    let lineStart = 0;
    let lineEnd = text.indexOf('\n');
    return this.#list
      .toSorted((a, b) => a.at - b.at)
      .map(({ at, severity, message }) => {
        for (; lineEnd >= 0 && lineEnd < at; line++) {
          lineStart = lineEnd + 1;
          lineEnd = text.indexOf('\n', lineStart);
        }
        return { severity, file, line, column: at - lineStart + 1, message };
      });
  }

  #add(severity: Finding['severity'], { at }: Place, message: string): void {
    const count = ++this.counts[severity];
    if (count <= MAX_LISTED) {
      this.#list.push({ severity, at, message: message.slice(0, MAX_MESSAGE) });
    } else if (count === MAX_LISTED + 1) {
      this.#list.push({ severity, at, message: `there are more ${severity}s than those listed` });
    }
  }
}
