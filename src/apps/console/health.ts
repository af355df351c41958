import type { Node } from '../../runtime/index.js';
import { EVA_SERVER, type Eva } from '../eva/index.js';
import { within } from './deadline.js';

/** Half of the time that Prometheus gives a scrape by default. */
const PATIENCE = 5000;

/** What a server says, or undefined. A probe wants the truth now, and waits for no failover. */
export async function ifAnswered<T>(node: Node, ask: () => Promise<T>): Promise<T | undefined> {
  if (node.whereis(EVA_SERVER) === undefined) return undefined;
  return within(node.clock, PATIENCE, ask()).catch(() => undefined);
}

/** A node is healthy when eva_server answers it, wherever that runs. */
export async function health(node: Node, eva: Eva): Promise<Response> {
  const alarms = await ifAnswered(node, () => eva.getNoAlarms());
  if (alarms === undefined) return Response.json({ status: 'unavailable' }, { status: 503 });
  return Response.json({ status: 'ok' });
}
