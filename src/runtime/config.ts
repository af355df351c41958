import type { z } from 'zod';
import { printable } from './describe.js';
import { VaktError } from './errors.js';

function explain(issue: z.core.$ZodIssue): string[] {
  const place = (...more: string[]): string => printable([...issue.path, ...more].join('.'));
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((key) => `${place(key)}: unknown key`);
  return [
    `${place() || 'the top level'}: ${issue.message.replace(/^Invalid (input|option): /, '')}`,
  ];
}

/** Checks a configuration and fills in its defaults. A `bad_config` error lists every fault. */
export function parseConfig<Schema extends z.ZodType>(
  schema: Schema,
  config: unknown,
): z.output<Schema> {
  // A promise has no keys, so it would pass for a configuration that leaves every default.
  if (config instanceof Promise) {
    throw new VaktError('bad_config', 'The configuration is a promise. Await it first.');
  }
  const result = schema.safeParse(config);
  if (result.success) return result.data;
  const faults = result.error.issues.flatMap(explain);
  throw new VaktError('bad_config', ['The configuration is wrong:', ...faults].join('\n  '));
}
