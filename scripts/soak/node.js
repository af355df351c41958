// The node under test. It takes its configuration as an argument, and orders from its parent.
import { readdirSync } from 'node:fs';
import { start } from 'vakt';

process.on('disconnect', () => process.exit(1));
const vakt = await start(JSON.parse(process.argv[2]));
const { node, eva, mesh, log, snmp } = vakt;
void vakt.stopped.then(() => process.disconnect());

await eva.registerAlarm('soakFault', { class: 'equipment', severity: 'major' });
await eva.registerEvent('soakEvent');
const journal = await log.create('journal', { maxSize: 2_000_000, wrapTime: 0 });
// These take what is reported for them. The last is kept for probing.
for (const id of ['m0', 'm1', 'm2', 'probe']) {
  await mesh.sample(id, () => undefined, { interval: 100, upper: [90, 80] });
}

const isMaster = (info) => info?.label.endsWith(' master') === true;
const isRoot = (info) => info.parent !== undefined && isMaster(node.processInfo(info.parent));

function kill(isCandidate, choice) {
  const candidates = node
    .processes()
    .map((pid) => node.processInfo(pid))
    .filter(isCandidate);
  const { pid, label } = candidates[choice % candidates.length];
  node.exit(pid, 'kill');
  return label;
}

const orders = {
  eva: (method, ...args) => eva[method](...args),
  mesh: (method, ...args) => mesh[method](...args),
  append: (record) => journal.log(record),
  async report(id, values) {
    for (const value of values) mesh.measurementReport(id, value);
    await mesh.flushReports();
  },
  latest: (name, query) => log.latest(name, query),
  killProcess: (choice) => kill((info) => !isMaster(info) && !isRoot(info), choice),
  killRoot: (choice) => kill(isRoot, choice),
  endpoints: () => ({
    snmp: snmp.endpoint.port,
    http: vakt.console.endpoint.port,
    dist: vakt.dist.port,
    status: vakt.status.endpoint?.port,
  }),
  usage() {
    globalThis.gc();
    const { heapUsed, external, rss } = process.memoryUsage();
    const resources = process.getActiveResourcesInfo();
    return {
      heapBytes: heapUsed,
      bufferBytes: external,
      residentBytes: rss,
      descriptors: readdirSync('/proc/self/fd').length,
      handles: resources.filter((kind) => /Wrap$/.test(kind)).length,
      timers: resources.filter((kind) => kind === 'Timeout').length,
      processes: node.processes().length,
    };
  },
};

process.on('message', async ({ id, order, args }) => {
  try {
    process.send({ id, value: await orders[order](...args) }, () => {});
  } catch ({ code, message }) {
    process.send({ id, error: { code, message } }, () => {});
  }
});
process.send({ id: 'ready' });
