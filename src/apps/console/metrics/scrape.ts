import { Counter, Gauge, Registry } from 'prom-client';
import type { ConsoleClients } from '../clients.js';
import { ifAnswered } from '../health.js';
import { alarmFamilies } from './alarms.js';
import { type Family, gauge } from './family.js';
import { nodeFamilies, processFamilies } from './runtime.js';

function register(registry: Registry, { name, help, type, samples }: Family): void {
  const [first] = samples;
  if (first === undefined) return;
  const options = { name, help, labelNames: Object.keys(first[0]), registers: [registry] };
  const metric = type === 'counter' ? new Counter(options) : new Gauge(options);
  for (const [labels, value] of samples) metric.inc(labels, value);
}

/** Everything in Prometheus's text format. A server that does not answer is left out. */
export async function scrape({ node, eva }: ConsoleClients, streams: number): Promise<Response> {
  const alarms = await ifAnswered(node, Promise.all([eva.getAlarms(), eva.getEvents()]));
  const families = [
    gauge('vakt_server_up', 'Whether a server answered this scrape.', [
      [{ server: 'eva' }, alarms ? 1 : 0],
    ]),
    ...(alarms ? alarmFamilies(...alarms) : []),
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
