import { hasCode } from '../../runtime/index.js';
import type { Agent, MibModule, MibNode, Syntax, Value } from '../snmp/index.js';

/** The plainest value that an object can have: 0, the first label, the shortest string. */
function plainValue({ base, conventions, labels, ranges, sizes, hint }: Syntax): Value {
  switch (base) {
    case 'ObjectIdentifier':
      return [0, 0];
    case 'IpAddress':
      return '0.0.0.0';
    case 'Bits':
      return Buffer.alloc(0);
    case 'OctetString':
    case 'Opaque': {
      if (conventions.includes('DateAndTime')) return new Date(0);
      const isText = conventions.includes('DisplayString') || /^\d+[at]$/.test(hint ?? '');
      return Buffer.alloc(Math.min(Math.max(sizes?.[0]?.[0] ?? 0, 0), 65_535), isText ? ' ' : 0);
    }
    default: {
      const hasZero = ranges?.some(([low, high]) => low <= 0 && high >= 0) ?? true;
      return labels?.values().next().value ?? (hasZero ? 0 : (ranges?.[0]?.[0] as number));
    }
  }
}

async function fill(
  agent: Agent,
  { name, module, kind, syntax, children }: MibNode,
): Promise<void> {
  const fullName = `${module}::${name}`;
  if (kind === 'scalar') {
    const scalar = agent.scalar(fullName);
    if (scalar.get() === undefined) await scalar.set(plainValue(syntax as Syntax));
  } else if (kind === 'table') {
    // Fails for a table that the agent itself has code for.
    agent.table(fullName);
    const defaults = (children[0]?.children ?? [])
      .filter(({ access, defval }) => access === 'read-only' && defval === undefined)
      .map((column) => [column.name, plainValue(column.syntax as Syntax)]);
    agent.instrumentTable(fullName, { defaults: Object.fromEntries(defaults) });
  }
}

/**
 * Gives a value to what neither a DEFVAL nor a manager would, so that a walk shows it: each scalar,
 * and the read-only columns of new rows.
 */
export async function fillPrototype(agent: Agent, { nodes }: MibModule): Promise<void> {
  const leaveEmpty = (error: unknown): void => {
    const codes = ['not_stored', 'no_such_object', 'wrongType', 'wrongValue', 'wrongLength'];
    if (!hasCode(error, ...codes)) throw error;
  };
  await Promise.all(Array.from(nodes.values(), (node) => fill(agent, node).catch(leaveEmpty)));
}
