import type { Agent } from '../agent/agent.js';
import type { Row } from '../mib/row-index.js';

/** The numbers of the security models (RFC 3411, 5). */
export const MODEL_NUMBERS = { any: 0, v1: 1, v2c: 2, usm: 3 } as const;

/** Serves rows that come from the configuration: each is active, and no Set can change it. */
export function serveFixedRows(agent: Agent, table: string, rows: readonly Row[]): void {
  const columns = agent.mibs.get(table).children[0]?.children ?? [];
  const fixed: Record<string, string> = {};
  for (const { name, syntax } of columns) {
    if (syntax?.conventions.includes('StorageType')) fixed[name] = 'readOnly';
    if (syntax?.conventions.includes('RowStatus')) fixed[name] = 'active';
  }
  const whole = rows.map((row) => ({ ...row, ...fixed }));
  agent.instrumentTable(table, { rows: () => whole });
}
