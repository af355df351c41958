import { Lexer, Parser, parse } from 'yaml';

const MAX_LENGTH = 4_000_000;
const MAX_DEPTH = 64;

/** The library builds values by recursion, and a stack overflow there can abort the program. */
function isWrittenTooDeep(text: string): boolean {
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(text)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > 2 * MAX_DEPTH) return true;
  }
  return false;
}

/** An alias inside its own anchor makes a value without a bottom. */
function isDeeperThan(depth: number, value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return false;
  return depth === 0 || Object.values(value).some((item) => isDeeperThan(depth - 1, item));
}

/** Reads YAML, and so JSON, within the limits of a configuration. */
export function parseYaml(text: string): unknown {
  if (text.length > MAX_LENGTH) {
    throw new Error(`A configuration has at most ${MAX_LENGTH} characters.`);
  }
  if (!isWrittenTooDeep(text)) {
    const value: unknown = parse(text, { logLevel: 'error', maxAliasCount: 100 });
    if (!isDeeperThan(MAX_DEPTH, value)) return value;
  }
  throw new Error(`A configuration is at most ${MAX_DEPTH} levels deep, aliases included.`);
}
