import { z } from 'zod';

/** Text that fits in so many bytes of UTF-8. */
export function text(bytes: number): z.ZodString {
  return z.string().refine((value) => Buffer.byteLength(value) <= bytes, `over ${bytes} bytes`);
}

/** An OID, as numbers or as a name and numbers: `ifInOctets.2`. */
export const objectName = z.union([z.string().min(1), z.array(z.uint32()).readonly()]);
