// The first node: it serves the links, and runs the alarm list, the agent and the console.
import { fileURLToPath } from 'node:url';
import { loadConfig, runUntilStopped, start, supervisor } from 'vakt';
import { SnmpError } from 'vakt/snmp';
import { LINKS, links } from './links.js';
import type { LinkEntry, LinksMibScalars } from './links-mib.js';
import { listener, type Traffic } from './listener.js';

const vakt = await start(await loadConfig(fileURLToPath(new URL('web.yaml', import.meta.url))));
const { eva, mesh, node, snmp } = vakt;
const port = Number(process.env.PORT ?? 8080);
const traffic: Traffic = { requests: 0 };

snmp.instrumentScalar<LinksMibScalars['linksRequests']>('linksRequests', {
  get: () => traffic.requests,
});
snmp.instrumentTable<LinkEntry>('linkTable', {
  defaults: { linkVisits: 0 },
  isSetOk({ values: { linkTarget } }) {
    if (linkTarget === undefined) return;
    if (/^https?:/.test(linkTarget) && URL.canParse(linkTarget)) return;
    throw new SnmpError('wrongValue', 'A target is an http or https URL.', 'linkTarget');
  },
});

await eva.registerAlarm('linkBroken', { class: 'communications', severity: 'minor' });
eva.snmp.registerAlarms([
  {
    name: 'linkBroken',
    map({ sender }) {
      const key = { linkName: String(sender) };
      return { object: snmp.instanceOid('linkTarget', key), values: key };
    },
  },
]);

let counted = 0;
function newRequests(): number {
  const count = traffic.requests - counted;
  counted = traffic.requests;
  return count;
}
await mesh.sample('requestRate', newRequests, {
  interval: 1000,
  upper: [100, 50],
  extra: 'a second',
});

await node.startApplication({
  id: 'web',
  start: supervisor({
    intensity: 5,
    children: [
      { id: 'links', name: LINKS, start: links, args: snmp.table<LinkEntry>('linkTable') },
      { id: 'listener', start: listener, args: { port, traffic } },
    ],
  }),
});

console.log(`Links on http://127.0.0.1:${port}`);
console.log(`Console on ${vakt.console.url}/#token=${vakt.console.token}`);
await runUntilStopped(vakt);
