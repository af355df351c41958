import { z } from 'zod';

const TIME_FORM = 'expected milliseconds since 1970, or a time like 2030-01-31T08:00:00Z';

/** A time in a body or a query string, as milliseconds. */
export const timeField = z.union(
  [
    z.number(),
    z.string().regex(/^\d+$/).transform(Number),
    z.iso.datetime({ offset: true }).transform(Date.parse),
  ],
  { error: TIME_FORM },
);

/** A count in a query string. */
export function countField(usual: number, most: number): z.ZodType<number> {
  return z.coerce.number().int().min(0).max(most).default(usual);
}
