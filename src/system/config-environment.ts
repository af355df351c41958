import type { z } from 'zod';
import { VaktError } from '../runtime/index.js';
import { configSchema } from './config.js';

const VARIABLE = /\$(\$?)\{(\w+)(?::-([^}]*))?\}/g;

/** Fills in each `${NAME}` and `${NAME:-default}` of a text, which is at `place` in the file. */
export function withEnvironment(text: string, place: string, env: NodeJS.ProcessEnv): string {
  return text.replace(VARIABLE, (whole, escaped: string, name: string, fallback?: string) => {
    if (escaped) return whole.slice(1);
    // As in a shell, the default also stands in for a variable that is empty.
    const value = fallback === undefined ? env[name] : env[name] || fallback;
    if (value !== undefined) return value;
    throw new VaktError(
      'bad_config',
      `${place} needs the environment variable ${name}, which is not set.`,
    );
  });
}

type Path = readonly PropertyKey[];
type Section = Record<PropertyKey, unknown>;

/** The places whose values are of the wrong kind. */
function mistyped(issues: readonly z.core.$ZodIssue[], above: Path): Path[] {
  return issues.flatMap((issue) => {
    const path = [...above, ...issue.path];
    if (issue.code === 'invalid_union') return mistyped(issue.errors.flat(), path);
    return issue.code === 'invalid_type' ? [path] : [];
  });
}

function scalarOf(text: string): unknown {
  if (/^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  return text === 'true' || text === 'false' ? text === 'true' : text;
}

/**
 * The environment holds only text. This turns it into a number or a boolean where a setting takes
 * no text, so that `port: ${PORT}` works and a password of digits stays as it is.
 */
export function convertScalars(config: object): void {
  for (const path of mistyped(configSchema.safeParse(config).error?.issues ?? [], [])) {
    let section = config as Section | undefined;
    for (const key of path.slice(0, -1)) section = section?.[key] as Section | undefined;
    const key = path.at(-1) ?? '';
    const value = section?.[key];
    if (section && typeof value === 'string') section[key] = scalarOf(value);
  }
}
