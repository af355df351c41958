import { z } from 'zod';
import { type ShellClients, shellSupervisor } from '../apps/shell/index.js';
import type { Core, Settings } from './core.js';

/** The configuration keys of the shell. */
export const shellKeys = {
  shell: z
    .strictObject({
      /** Whether `vakt shell` can attach through a socket in the data directory. */
      local: z.boolean().default(true),
      /** Whether it can attach from another node. Whoever has the cookie can then run any code. */
      remote: z.boolean().default(false),
    })
    .prefault({}),
};

/**
 * The fields of a system that are for setting it up, or would clash with JavaScript's own names.
 */
const NOT_IN_SCOPE = ['run', 'afterStop', 'services', 'stop', 'stopped', 'console'];

/** What a shell has in scope of a system. */
export function shellScope(system: ShellClients): ShellClients {
  const fields = Object.entries(system).filter(
    ([name, value]) => value && !NOT_IN_SCOPE.includes(name),
  );
  return Object.fromEntries(fields) as unknown as ShellClients;
}

/** Lets shells attach. */
export async function setUpShell(
  system: Core & ShellClients,
  { shell, dataDir }: Settings<typeof shellKeys>,
): Promise<object> {
  const ways = { dataDir: shell.local ? dataDir : undefined, remote: shell.remote };
  if (ways.dataDir !== undefined || ways.remote)
    await system.run('shell', shellSupervisor(shellScope(system), ways));
  return {};
}
