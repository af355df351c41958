// After a build: node dist/examples/modem/main.js [PORT]
import { start } from 'vakt';
import { serveModems } from './modem.js';
import type { ModemEntry } from './modem-mib.js';

const { snmp } = await start({
  snmp: {
    port: Number(process.argv[2] ?? 16_161),
    communities: [
      { name: 'public', access: 'read' },
      { name: 'private', access: 'write' },
    ],
  },
});
serveModems(snmp);
await snmp.table<ModemEntry>('modemTable').insert({ modemPort: 1, modemSpeed: 9600 });

const target = `-v2c -M mibs:examples/modem -m MODEM-MIB 127.0.0.1:${snmp.endpoint?.port}`;
console.log(`Modems are served on port ${snmp.endpoint?.port}. Try:
  snmpwalk -c public ${target} modemMIB
  snmpset -c private ${target} modemStatus.2 = createAndGo modemSpeed.2 = 2400`);
