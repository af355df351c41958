import { createSocket } from 'node:dgram';
import { connect } from 'node:net';
import { join } from 'node:path';
import { emptyVarbind, encodeMessage } from '../../dist/apps/snmp/index.js';
import { seal } from '../../dist/apps/status/bus/datagram.js';

const SYSTEM = [1, 3, 6, 1, 2, 1, 1];
/** How long a connection that got half a request is left open. */
const LINGER = 50;

async function sendDatagrams({ subject, dice }, port, samples) {
  const socket = createSocket('udp4');
  for (let sent = 0; sent < 200 && !subject.signal.aborted; sent++) {
    const bytes = dice.damage(dice.pick(samples)).subarray(0, 65_000);
    await new Promise((resolve) => socket.send(bytes, port, '127.0.0.1', resolve));
  }
  socket.close();
}

async function sendStreams({ subject, dice }, target, samples) {
  const send = (bytes, ending) =>
    new Promise((resolve) => {
      const socket = connect(target).on('close', resolve).resume();
      socket.on('error', () => {}).write(bytes);
      setTimeout(() => socket[ending](), LINGER);
      setTimeout(() => socket.destroy(), 2 * LINGER);
    });
  for (let wave = 0; wave < 3 && !subject.signal.aborted; wave++) {
    const inputs = Array.from({ length: 16 }, () => dice.damage(dice.pick(samples)));
    await Promise.all(inputs.map((bytes) => send(bytes, dice.pick(['end', 'destroy']))));
  }
}

// The samples change nothing that the model follows, whatever is left of them.
function snmp(run) {
  const community = Buffer.from(run.subject.secret);
  const fields = { requestId: 7, varbinds: [emptyVarbind(SYSTEM), emptyVarbind([1, 3])] };
  const next = { type: 'getNext', status: 'noError', errorIndex: 0, ...fields };
  const bulk = { type: 'getBulk', nonRepeaters: 1, maxRepetitions: 20, ...fields };
  const discovery =
    '3038020103300e020101020300ffe30401040201030410300e0400020100020100040004000400' +
    '301104000400a00b0201010201000201003000';
  return sendDatagrams(run, run.subject.ports.snmp, [
    encodeMessage({ version: '1', community, pdu: next }),
    encodeMessage({ version: '2c', community, pdu: bulk }),
    Buffer.from(discovery, 'hex'),
  ]);
}

function distribution(run) {
  const ofKind = (kind) => Buffer.concat([Buffer.of(kind, 1), run.dice.bytes(254)]);
  return sendDatagrams(run, run.subject.ports.dist, [0, 1, 2, 3, 4, 5, 6, 16, 128].map(ofKind));
}

async function statusBus(run) {
  // The bus takes a new port when its process is restarted.
  await run.subject.findPorts();
  const time = Date.now();
  const about = { application: 'soak', id: ['a', { b: 1 }] };
  const bodies = Object.entries({
    heartbeat: {
      level: 'info',
      heartbeatInterval: 100,
      refreshInterval: 100,
      stored: 1,
      dropped: 0,
    },
    event: { ...about, priority: 'info', time, created: time, causal: true, refresh: true },
    forget: about,
    listen: { ticket: run.dice.bytes(16) },
  });
  const origin = { sender: 'soak', sent: time, node: 'soak', host: 'soak' };
  const samples = bodies.map(([type, body], at) =>
    seal(type, { ...origin, seq: run.round * bodies.length + at }, body),
  );
  await sendDatagrams(run, run.subject.ports.status, samples);
}

function http(run) {
  const { secret, ports } = run.subject;
  const request = (line, body = '') =>
    `${line} HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer ${secret}\r\n` +
    `Last-Event-ID: 1\r\nContent-Length: ${body.length}\r\n\r\n${body}`;
  return sendStreams(run, { host: '127.0.0.1', port: ports.http }, [
    request('POST /api/events', '{"name":"soakEvent","sender":{"a":[1,2]},"extra":"text"}'),
    request('GET /api/logs/events/records?text=a%20b&limit=5&from=2020-01-01T00:00:00Z'),
    request('GET /api/logs/events/export?format=csv'),
    request('GET /api/events'),
    request('GET /'),
  ]);
}

function shell(run) {
  const requests = [
    { type: 'eval', code: '1 + 1', display: { colour: false, size: { columns: 80, rows: 24 } } },
    { type: 'eval' },
    { type: 'complete', line: 'eva.get' },
    { type: 'interrupt' },
    null,
  ];
  const lines = requests.map((request) => `${JSON.stringify({ id: 1, request })}\n`.repeat(3));
  return sendStreams(run, { path: join(run.subject.dataDir, 'shell', 'socket') }, lines);
}

/** Sends damaged requests to each listener of the node under test. */
export async function sendMalformed(run) {
  const senders = [snmp, distribution, statusBus, http, shell];
  await Promise.all(senders.map((send) => send({ ...run, dice: run.dice.fork() })));
}
