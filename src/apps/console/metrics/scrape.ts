import { Counter, Gauge, Registry } from 'prom-client';
import type { ConsoleClients } from '../clients.js';
import { ifAnswered } from '../health.js';
import { alarmFamilies } from './alarms.js';
import { type Family, gauge, type Sample } from './family.js';
import { logFamilies } from './logs.js';
import { measurementFamilies } from './measurements.js';
import { nodeFamilies, processFamilies } from './runtime.js';

function register(registry: Registry, { name, help, type, samples }: Family): void {
  const [first] = samples;
  if (first === undefined) return;
  const options = { name, help, labelNames: Object.keys(first[0]), registers: [registry] };
  const metric = type === 'counter' ? new Counter(options) : new Gauge(options);
  for (const [labels, value] of samples) metric.inc(labels, value);
}

/** The figures of the servers, wherever they run. One that does not answer is marked as down. */
async function serverFamilies({ node, eva, mesh, log }: ConsoleClients): Promise<Family[]> {
  const asked = {
    eva: () => alarmFamilies(eva),
    ...(mesh && { mesh: () => measurementFamilies(mesh) }),
    ...(log && { log: () => logFamilies(log) }),
  };
  const answers = await Promise.all(Object.values(asked).map((ask) => ifAnswered(node, ask)));
  const states = Object.keys(asked).map((server, at): Sample => [{ server }, answers[at] ? 1 : 0]);
  return [
    gauge('vakt_server_up', 'Whether a server answered this scrape.', states),
    ...answers.flatMap((families) => families ?? []),
  ];
}

/** Everything, in Prometheus's text format. */
export async function scrape(clients: ConsoleClients, streams: number): Promise<Response> {
  const { node, dist } = clients;
  const families = [
    ...(await serverFamilies(clients)),
    gauge('vakt_peers', 'Other nodes that are connected.', dist?.nodes().length ?? 0),
    ...nodeFamilies(node),
    gauge('vakt_event_streams', 'Clients of the event stream.', streams),
    ...processFamilies(),
  ];
  const registry = new Registry();
  for (const family of families) register(registry, family);
  return new Response(await registry.metrics(), {
    headers: { 'content-type': registry.contentType },
  });
}
