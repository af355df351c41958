// The links live in a stored MIB table, so an operator edits them over SNMP and they outlast a
// restart. This server offers them to the listener, and to other nodes.
import { genServer, globalName } from 'vakt';
import type { StoredTable } from 'vakt/snmp';
import type { LinkEntry } from './links-mib.js';

export const links = genServer({
  init: (table: StoredTable<LinkEntry>) => ({ table }),
  calls: {
    list: ({ table }) => table.rows().filter(({ linkStatus }) => linkStatus === 'active'),
    follow({ table }, { linkName }: { linkName: string }, self) {
      const link = /^[ -~]{1,32}$/.test(linkName) ? table.get({ linkName }) : undefined;
      if (link?.linkStatus !== 'active') return undefined;
      const counted = table.accumulate({ linkName }, { linkVisits: 1 });
      return self.replyWhen(counted.then(() => link.linkTarget));
    },
  },
});

export const LINKS = globalName<typeof links>('links');
