// The store keeps both tables. All that is left to write is the two rules between them.
import { fileURLToPath } from 'node:url';
import { type Agent, type Change, SnmpError } from 'vakt/snmp';
import type { ModemEntry, ModemTelnoEntry } from './modem-mib.js';

/** The rows that a table will have if a Set goes through, since one Set may change both. */
function rowsAfter<R>(agent: Agent, table: string, changes: readonly Change[]): R[] {
  const own = changes.filter(({ object }) => object === table) as Change<R>[];
  const isChanged = (row: R): boolean =>
    own.some(({ key }) =>
      Object.entries(key).every(([name, value]) => row[name as keyof R] === value),
    );
  const untouched = agent
    .table<R>(table)
    .rows()
    .filter((row) => !isChanged(row));
  return [...untouched, ...own.flatMap(({ row }) => (row ? [row] : []))];
}

/** Serves MODEM-MIB. */
export function serveModems(agent: Agent): void {
  agent.loadMib(fileURLToPath(new URL('MODEM-MIB.mib', import.meta.url)));

  agent.instrumentTable<ModemEntry>('modemTable', {
    isSetOk({ action, key }, { changes }) {
      if (action !== 'destroy') return;
      const numbers = rowsAfter<ModemTelnoEntry>(agent, 'modemTelnoTable', changes);
      if (numbers.some((number) => number.modemTelnoModemPort === key.modemPort)) {
        throw new SnmpError('inconsistentValue', 'The modem still has numbers.', 'modemStatus');
      }
    },
  });

  agent.instrumentTable<ModemTelnoEntry>('modemTelnoTable', {
    isSetOk({ action, key }, { changes }) {
      if (action !== 'create') return;
      const modems = rowsAfter<ModemEntry>(agent, 'modemTable', changes);
      if (!modems.some((modem) => modem.modemPort === key.modemTelnoModemPort)) {
        throw new SnmpError('inconsistentValue', 'There is no such modem.', 'modemTelnoStatus');
      }
    },
  });
}
