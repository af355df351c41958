// One contender, in a process of its own: `server.js KIND PORT ROWS`. It prints a line when ready.
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { benchFile } from '../harness.js';
import { COMMUNITY, DESCRIPTION, SYS_DESCR, TABLE, USER } from './setting.js';

const address = '127.0.0.1';
const [kind, port, rowCount] = [process.argv[2], Number(process.argv[3]), Number(process.argv[4])];
const rows = Array.from({ length: rowCount }, (_, at) => ({
  benchIndex: at + 1,
  benchName: `row ${at + 1}`,
}));

async function vakt(): Promise<void> {
  const { start } = await import('vakt');
  const { snmp } = await start({
    snmp: {
      port,
      communities: [{ name: COMMUNITY, access: 'read' }],
      users: [{ ...USER, access: 'read' }],
      system: { description: DESCRIPTION },
      mibs: [benchFile('snmp/BENCH-MIB.mib')],
    },
  });
  const table = snmp.table('benchTable');
  await Promise.all(rows.map((row) => table.insert(row)));
}

async function npm(): Promise<void> {
  const peer = createRequire(import.meta.url)('net-snmp');
  const agent = peer.createAgent({ address, port }, () => {});
  agent.getAuthorizer().addCommunity(COMMUNITY);
  agent.getAuthorizer().addUser({
    name: USER.name,
    level: peer.SecurityLevel.authPriv,
    authProtocol: peer.AuthProtocols.sha256,
    authKey: USER.authPassword,
    privProtocol: peer.PrivProtocols.aes,
    privKey: USER.privPassword,
  });
  const mib = agent.getMib();
  const { Integer, OctetString } = peer.ObjectType;
  const maxAccess = peer.MaxAccess['read-only'];
  const { Scalar, Table } = peer.MibProviderType;
  mib.registerProviders([
    { name: 'sysDescr', type: Scalar, oid: SYS_DESCR, scalarType: OctetString, maxAccess },
    {
      name: 'benchTable',
      type: Table,
      oid: `${TABLE}.1`,
      tableColumns: [
        { number: 1, name: 'benchIndex', type: Integer, maxAccess },
        { number: 2, name: 'benchName', type: OctetString, maxAccess },
      ],
      tableIndex: [{ columnName: 'benchIndex' }],
    },
  ]);
  mib.setScalarValue('sysDescr', DESCRIPTION);
  for (const row of rows) mib.addTableRow('benchTable', Object.values(row));
}

/** The most that Node can answer. Its `lookup` saves the tick that the default one spends. */
async function echo(): Promise<void> {
  const socket = createSocket({ type: 'udp4', lookup: (host, _, found) => found(null, host, 4) });
  socket.on('message', (bytes, from) => socket.send(bytes, from.port, from.address));
  const listening = once(socket, 'listening');
  socket.bind(port, address);
  await listening;
}

await { vakt, npm, echo }[kind as 'vakt' | 'npm' | 'echo']();
console.log('ready');
