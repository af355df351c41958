import { isIP } from 'node:net';
import { z } from 'zod';
import { isLoopback } from '../../runtime/index.js';

/** The `http` section of a configuration. */
export const httpSchema = z
  .strictObject({
    /** The TCP port to listen on; 0 takes a free one. */
    port: z.int().min(0).max(65_535),
    address: z
      .string()
      .refine((text) => isIP(text) !== 0, 'expected an IP address')
      .default('127.0.0.1'),
    /** What a change must carry. Without it each start makes one up. */
    token: z
      .string()
      .regex(/^[!-~]{16,512}$/, 'expected 16 to 512 ASCII characters, with no space')
      .optional(),
    /** The names that the node is reached by, besides `localhost` and IP addresses. */
    hosts: z
      .array(z.string().regex(/^[\w.-]{1,253}$/, 'expected a host name, with no scheme or port'))
      .default([]),
  })
  .refine(({ address, token }) => token !== undefined || !isIP(address) || isLoopback(address), {
    path: ['token'],
    message: 'needed when the address is not a loopback one',
  });

/** The `http` section as it is written. */
export type HttpConfig = z.input<typeof httpSchema>;
/** The `http` section with its defaults and its token. */
export type HttpSettings = z.output<typeof httpSchema> & { readonly token: string };
