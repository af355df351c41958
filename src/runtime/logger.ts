/** Where a node's reports go. `console` and a pino logger both fit. */
export interface Logger {
  error(text: string): void;
  warn(text: string): void;
  info(text: string): void;
}

/** Writes errors and warnings to standard error, and drops the rest. */
export const defaultLogger: Logger = {
  error: (text) => console.error(text),
  warn: (text) => console.error(text),
  info: () => {},
};

/** Drops everything. */
export const silentLogger: Logger = { error: () => {}, warn: () => {}, info: () => {} };

/** A logger whose own failure, such as a closed stream, loses the line and nothing else. */
export function failSafe(logger: Logger): Logger {
  const write = (level: keyof Logger) => (text: string) => {
    try {
      logger[level](text);
    } catch {
      // There is nowhere left to report it.
    }
  };
  return { error: write('error'), warn: write('warn'), info: write('info') };
}
