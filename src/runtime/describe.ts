import { inspect } from 'node:util';

const SECRET_KEY = /passw|secret|community|cookie|token|credential|(auth|priv|shared|api)_?key/i;
const DEPTH = 4;
const ITEMS = 20;
const ERROR_LENGTH = 2000;
const ONE_LINE = {
  depth: DEPTH,
  breakLength: Infinity,
  compact: true,
  maxArrayLength: ITEMS,
  maxStringLength: 400,
};

/** Escapes control characters and line breaks, so that text cannot forge a line or a colour. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, (character) => {
    const short = JSON.stringify(character).slice(1, -1);
    return short.length > 1 ? short : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}

function withoutSecrets(value: unknown, depth: number): unknown {
  if (typeof value !== 'object' || value === null || depth < 0) return value;
  if (value instanceof Uint8Array) return { [inspect.custom]: () => `<${value.length} bytes>` };
  if (value instanceof Error) return `${value.name}: ${value.message}`;
  if (value instanceof Date || inspect.custom in value) return value;
  if (Array.isArray(value) || value instanceof Set) {
    return [...value].map((item, at) => (at < ITEMS ? withoutSecrets(item, depth - 1) : item));
  }
  const entries = value instanceof Map ? [...value] : Object.entries(value);
  return Object.fromEntries(
    entries.map(([key, item]) => [
      String(key),
      SECRET_KEY.test(String(key)) ? '[hidden]' : withoutSecrets(item, depth - 1),
    ]),
  );
}

/** One short line for any value. Bytes, and fields named like secrets, are hidden. */
export function describe(value: unknown): string {
  if (typeof value === 'string') return printable(value);
  try {
    const shown = withoutSecrets(value, DEPTH);
    return printable(
      typeof shown === 'string' ? shown.slice(0, ERROR_LENGTH) : inspect(shown, ONE_LINE),
    );
  } catch {
    // A getter or a proxy that throws must not take the report of a crash with it.
    return '[unreadable]';
  }
}
