import { readFileSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import { VaktError } from '../../runtime/index.js';
import { addAgent } from './commands/agent.js';
import { addCluster } from './commands/cluster.js';
import { addInsight } from './commands/insight.js';
import { addLog } from './commands/log.js';
import { addMib } from './commands/mib.js';
import { addShell } from './commands/shell.js';
import { addSnmp } from './commands/snmp.js';
import { addStart } from './commands/start.js';
import { addTraces } from './commands/traces.js';

const COMMANDS = [
  addStart,
  addShell,
  addSnmp,
  addMib,
  addAgent,
  addLog,
  addTraces,
  addInsight,
  addCluster,
];

/** The `vakt` command, with all that is under it. */
export function createProgram(): Command {
  const { version } = JSON.parse(
    readFileSync(new URL('../../../package.json', import.meta.url), 'utf8'),
  );
  const program = new Command('vakt')
    .description('Supervision, alarms, logs, measurements and SNMP for Node.js')
    .version(version)
    .exitOverride();
  for (const add of COMMANDS) add(program);
  return program;
}

/** Runs the command line. Gives 0, 1 for a failure, or 2 for wrong usage. */
export async function run(args: readonly string[]): Promise<number> {
  try {
    await createProgram().parseAsync(args, { from: 'user' });
    return Number(process.exitCode ?? 0);
  } catch (error) {
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
    console.error(error instanceof VaktError ? `vakt: ${error.message}` : error);
    return 1;
  }
}
