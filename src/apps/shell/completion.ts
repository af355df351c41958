import type { Node } from '../../runtime/index.js';
import type { Evaluator } from './evaluator.js';
import type { ShellReply } from './messages.js';

function membersOf(value: unknown): string[] {
  const names: string[] = [];
  // The last prototype is Object's, in whichever realm, and has nothing that an operator wants.
  for (
    let owner = Object(value ?? {});
    Object.getPrototypeOf(owner);
    owner = Object.getPrototypeOf(owner)
  ) {
    names.push(...Object.getOwnPropertyNames(owner).slice(0, 1000));
  }
  return names.filter((name) => name !== 'constructor' && /^[A-Za-z_$][\w$]*$/.test(name));
}

/** The words that can end a line: registered names inside a string, else variables and members. */
export async function complete(
  line: string,
  node: Node,
  evaluator: Evaluator,
): Promise<ShellReply> {
  const end = line.slice(-200);
  const quoted = /(?:^|[\s(,:[])['"]([\w.@-]*)$/.exec(end)?.[1];
  const [, path, member = ''] = /(?:^|[^\w$.])((?:[A-Za-z_$][\w$]*\.)*)([\w$]*)$/.exec(end) ?? [];
  const stem = quoted ?? member;
  let candidates: string[] = [];
  if (quoted !== undefined) candidates = Object.values(node.registered()).flat();
  else if (path) candidates = membersOf(evaluator.lookUp(path.slice(0, -1)));
  else if (path === '') candidates = await evaluator.names();
  const words = [...new Set(candidates)].filter((word) => word.startsWith(stem)).sort();
  return { type: 'completions', words: words.slice(0, 1000), stem };
}
