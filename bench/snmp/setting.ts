/** What every agent in the benchmark serves, and to whom. */
export const COMMUNITY = 'public';
export const USER = {
  name: 'ops',
  auth: 'sha256',
  authPassword: 'auth-secret',
  priv: 'aes',
  privPassword: 'priv-secret',
} as const;
export const DESCRIPTION = 'An agent in a benchmark';
export const SYS_DESCR = '1.3.6.1.2.1.1.1';
export const TABLE = '1.3.6.1.3.4712.1';
