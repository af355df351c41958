import { format, inspect } from 'node:util';
import { describe } from '../../runtime/index.js';

/** The most characters in a message, and in any other field. */
const MAX_MESSAGE = 1_000_000;
const MAX_FIELD = 1000;

/** Text of at most `limit` characters, followed by the number of those that were cut off. */
export function shorten(text: string, limit: number): string {
  if (text.length <= limit) return text;
  return `${text.slice(0, limit)} [${text.length - limit} more characters]`;
}

/** Has `format` show an object as reports do, with its secrets hidden. */
function guarded(value: unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  const text = value instanceof Error && value.stack ? String(value.stack) : describe(value);
  return { [inspect.custom]: () => text, toString: () => text, toJSON: () => text };
}

/** The text of a trace. It never throws: a trace must not break the code that it describes. */
export function messageText(message: unknown, values: readonly unknown[]): string {
  if (typeof message === 'string' && values.length === 0) return shorten(message, MAX_MESSAGE);
  try {
    const given = typeof message === 'function' ? message() : message;
    return shorten(format(guarded(given), ...values.map(guarded)), MAX_MESSAGE);
  } catch (error) {
    return `[The message failed: ${describe(error)}]`;
  }
}

/** Any value as the text of a field other than the message. */
export function fieldText(value: unknown): string {
  return shorten(typeof value === 'string' ? value : describe(value), MAX_FIELD);
}

/** An application timestamp as text. A function is asked for it. */
export function timestampText(timestamp: unknown): string {
  try {
    const value = typeof timestamp === 'function' ? timestamp() : timestamp;
    return typeof value === 'number' ? String(value) : fieldText(value ?? 'none');
  } catch {
    return 'unknown';
  }
}
