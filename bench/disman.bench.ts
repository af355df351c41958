// What sampling costs the managers of the same agent, and what dead targets cost a live one.
import { execFile } from 'node:child_process';
import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { createNode, start, type Vakt } from 'vakt';
import { createSession } from 'vakt/snmp';
import { judge, medians, show } from './harness.js';

const INSTANCES = 10_000;
const CROSSINGS_A_SECOND = 100;
const DEAD_TARGETS = 50;
const SECONDS = 4;
const ROUNDS = Number(process.env.ROUNDS ?? 3);

const community = 'bench';
const address = '127.0.0.1';
const agent = { port: 0, communities: [{ name: community, access: 'read' as const }] };

function percentile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] as number;
}

/** The manager, in a process of its own. It waits for no answer, so that a stall counts in full. */
async function manage(port: number): Promise<void> {
  const node = createNode({ name: 'manager' });
  const session = createSession(node, { address, port, community });
  const timedGet = async (): Promise<number> => {
    const sent = performance.now();
    await session.get([[1, 3, 6, 1, 2, 1, 1, 3, 0]]);
    return performance.now() - sent;
  };
  for (let n = 0; n < 500; n++) await timedGet();
  const times: Promise<number>[] = [];
  for (const end = performance.now() + SECONDS * 1000; performance.now() < end; await sleep(1)) {
    times.push(timedGet());
  }
  console.log(percentile(await Promise.all(times), 0.99));
  await session.close();
  await node.stop();
}

/** A port that takes datagrams and never answers. */
async function silentPort(): Promise<{ port: number; close(): void }> {
  const socket = createSocket('udp4').bind(0, address);
  await once(socket, 'listening');
  return { port: socket.address().port, close: () => socket.close() };
}

/** Fills ifTable, and has some rows cross a threshold each second. Gives the timer. */
async function fillTable({ snmp }: Vakt): Promise<NodeJS.Timeout> {
  const table = snmp.table('ifTable');
  const rows = Array.from({ length: INSTANCES }, (_, at) => ({ ifIndex: at + 1, ifInOctets: 0 }));
  await Promise.all(rows.map((row) => table.insert(row)));
  let next = 0;
  return setInterval(() => {
    void table.accumulate({ ifIndex: (next++ % INSTANCES) + 1 }, { ifInOctets: 5000 });
  }, 2000 / CROSSINGS_A_SECOND);
}

/** The 99th percentile of the time of a Get, in milliseconds. */
async function getLatency(isSampling: boolean): Promise<number> {
  const sink = await silentPort();
  const targets = [{ address, port: sink.port, community }];
  const vakt = await start({
    snmp: { ...agent, targets, mibs: ['IF-MIB'] },
    disman: { events: [{ name: 'tell', notification: {} }] },
  });
  const traffic = await fillTable(vakt);
  await vakt.disman.setTrigger({
    name: 'traffic',
    enabled: isSampling,
    object: 'ifInOctets',
    wildcard: true,
    frequency: 1,
    sample: 'delta',
    threshold: { rising: 1000, startup: 'rising', risingEvent: 'tell', fallingEvent: 'tell' },
  });
  await sleep(1000);
  const args = [import.meta.filename, String(vakt.snmp.endpoint?.port)];
  const { stdout } = await promisify(execFile)(process.execPath, args);
  const { instances, triggerFailures } = vakt.disman.getCounters();
  clearInterval(traffic);
  await vakt.stop();
  sink.close();
  // A sample that took over a second would be counted as a failure.
  if (instances !== (isSampling ? INSTANCES : 0) || triggerFailures > 0) {
    throw new Error(`${instances} instances were followed, with ${triggerFailures} failures.`);
  }
  return Number(stdout);
}

/** The longest that a live target waited for a sample beyond its second, in milliseconds. */
async function lateness(deadTargets: number): Promise<number> {
  const live = await start({ snmp: agent });
  const arrivals: number[] = [];
  live.snmp.onExchange(() => arrivals.push(performance.now()));
  const dead = await Promise.all(Array.from({ length: deadTargets }, silentPort));
  const ports = [...dead.map(({ port }) => port), live.snmp.endpoint?.port];
  const targets = ports.map((port) => ({ address, port, community, tags: ['all'] }));
  const vakt = await start({ snmp: { targets }, disman: {} });
  const trigger = { name: 'up', object: 'sysName.0', tag: 'all', frequency: 1, existence: {} };
  await vakt.disman.setTrigger(trigger);
  const begin = performance.now();
  await sleep(SECONDS * 1000 - 500);
  await Promise.all([vakt.stop(), live.stop()]);
  for (const socket of dead) socket.close();
  if (arrivals.length !== SECONDS) throw new Error(`${arrivals.length} samples in ${SECONDS} s.`);
  return Math.max(...arrivals.map((time, n) => time - begin - n * 1000));
}

if (process.argv[2]) await manage(Number(process.argv[2]));
else {
  const p99 = await medians(
    { idle: () => getLatency(false), sampling: () => getLatency(true) },
    ROUNDS,
  );
  show('p99 of a Get, with 10,000 instances sampled each second', 'ms', p99);
  judge('p99 while sampling, in ms', p99.sampling, { atMost: 10 });

  const late = await medians(
    { alone: () => lateness(0), 'beside 50 dead': () => lateness(DEAD_TARGETS) },
    ROUNDS,
  );
  show('The latest sample of a live target', 'ms late', late);
  judge('lateness beside dead targets with a 1,000 ms timeout', late['beside 50 dead'], {
    atMost: 50,
  });
}
