import { COMMAND_WORDS, runCommand } from '../insight/commands.js';
import type { Helper, Surroundings } from './helper.js';

/** Two words on end are no JavaScript, unless the second is one of its operators. */
const TWO_WORDS = /^\s*(\w+)[ \t]+(?!(?:in|instanceof)\s)\w[^\n]*\s*$/;

/** The Insight command that a line of the shell is, as `templates all` or `insight nodes`. */
export function insightCommandIn(code: string): string | undefined {
  const [, first = ''] = TWO_WORDS.exec(code) ?? [];
  if (first === 'insight') return code.replace(first, '');
  return COMMAND_WORDS.includes(first) ? code : undefined;
}

/** Runs an Insight command on the shell's node. */
export function runInsight(session: Surroundings, line: string): Promise<unknown> {
  const { status, node } = session.clients;
  return runCommand({ status, clock: node.clock, session }, line);
}

/** Insight's commands, for code. */
export function insightHelper(shell: Surroundings): Helper {
  return {
    usage: 'insight([command])',
    summary: "the farm's System Status; commands such as `templates all` can be typed bare",
    run: (line = 'help') => runInsight(shell, String(line)),
  };
}
