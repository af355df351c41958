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
