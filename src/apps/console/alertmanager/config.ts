import { z } from 'zod';

const url = z
  .url({ protocol: /^https?$/, error: 'expected an http or https address', abort: true })
  .refine((text) => {
    const { username, password } = new URL(text);
    return username === '' && password === '';
  }, 'put the user and the password in username and password');

const LABEL_NAME = /^[a-zA-Z_]\w*$/;

/** The `alertmanager` section of a configuration. */
export const alertmanagerSchema = z
  .strictObject({
    /** Where Alertmanager is. Each member of a cluster of them must be listed. */
    url: z.union([url, z.array(url).min(1).max(16)]),
    /** Added to every alert. `instance` is the node's name unless it is given here. */
    labels: z.record(z.string().regex(LABEL_NAME, 'expected a label name'), z.string()).default({}),
    /** Milliseconds between repeats. An alert that misses four of them ends by itself. */
    resendInterval: z.int().min(100).max(86_400_000).default(60_000),
    /** The console's address for the people who get the alerts. */
    consoleUrl: url.optional(),
    token: z
      .string()
      .regex(/^[!-~]+$/, 'expected ASCII characters, with no space')
      .optional(),
    username: z.string().min(1).optional(),
    password: z.string().optional(),
  })
  .refine(({ token, username }) => !(token && username), 'give a token or a username, not both');

/** The `alertmanager` section as it is written. */
export type AlertmanagerConfig = z.input<typeof alertmanagerSchema>;
/** The `alertmanager` section with its defaults. */
export type AlertmanagerSettings = z.output<typeof alertmanagerSchema>;
